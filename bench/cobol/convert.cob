      * The peer of galaxy records. The data is ASCII and needs no
      * quotes, so it is spared translating and checking the text.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. CONVERT.
       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION.
       FILE-CONTROL.
           SELECT ACCOUNTS ASSIGN "accounts" ORGANIZATION SEQUENTIAL.
           SELECT CSV ASSIGN "theirs" ORGANIZATION LINE SEQUENTIAL.
       DATA DIVISION.
       FILE SECTION.
       FD  ACCOUNTS.
       COPY "account.cpy".
       FD  CSV RECORD VARYING FROM 1 TO 200 DEPENDING ON ROW-SIZE.
       01  ROW             PIC X(200).
       WORKING-STORAGE SECTION.
       01  ROW-SIZE        BINARY-LONG.
       01  SHOWN-SERIAL    PIC Z(7)9.
       01  SHOWN-BALANCE   PIC -(9)9.99.
       01  SHOWN-CREDIT    PIC -(9)9.99.
       01  SHOWN-RATE      PIC -(3)9.9(4).
       01  SHOWN-POSTINGS  PIC Z(8)9.
       PROCEDURE DIVISION.
           OPEN INPUT ACCOUNTS OUTPUT CSV
           MOVE 200 TO ROW-SIZE
           WRITE ROW FROM "SERIAL,HOLDER,STREET,TOWN,OPENED,BALANCE,"
               & "CREDIT,RATE,POSTINGS"
           PERFORM FOREVER
               READ ACCOUNTS AT END EXIT PERFORM END-READ
               MOVE SERIAL TO SHOWN-SERIAL
               MOVE BALANCE TO SHOWN-BALANCE
               MOVE CREDIT TO SHOWN-CREDIT
               MOVE RATE TO SHOWN-RATE
               MOVE POSTINGS TO SHOWN-POSTINGS
               MOVE 1 TO ROW-SIZE
               STRING FUNCTION TRIM(SHOWN-SERIAL) ","
                   FUNCTION TRIM(HOLDER TRAILING) ","
                   FUNCTION TRIM(STREET TRAILING) ","
                   FUNCTION TRIM(TOWN TRAILING) "," OPENED ","
                   FUNCTION TRIM(SHOWN-BALANCE) ","
                   FUNCTION TRIM(SHOWN-CREDIT) ","
                   FUNCTION TRIM(SHOWN-RATE) ","
                   FUNCTION TRIM(SHOWN-POSTINGS)
                   DELIMITED SIZE INTO ROW POINTER ROW-SIZE
               SUBTRACT 1 FROM ROW-SIZE
               WRITE ROW
           END-PERFORM
           CLOSE ACCOUNTS CSV
           STOP RUN.
