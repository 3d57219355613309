       01  ACCOUNT.
           05  SERIAL      PIC 9(8).
           05  HOLDER      PIC X(30).
           05  STREET      PIC X(30).
           05  TOWN        PIC X(20).
           05  OPENED      PIC 9(8).
           05  BALANCE     PIC S9(9)V99 COMP-3.
           05  CREDIT      PIC S9(9)V99 COMP-3.
           05  RATE        PIC S9(3)V9(4) COMP-3.
           05  POSTINGS    PIC 9(9) COMP.
