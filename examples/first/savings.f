      PROGRAM SAVE
      WRITE (*, '(A)', ADVANCE='NO') 'DEPOSIT? '
      READ (*, *) AMOUNT
      WRITE (*, '(A)', ADVANCE='NO') 'RATE? '
      READ (*, *, ERR=90) RATE
      WRITE (*, 10) AMOUNT * (1 + RATE / 100) ** 10
   10 FORMAT ('AFTER TEN YEARS:', F10.2)
      STOP
   90 WRITE (*, '(A)') '?THAT IS NOT A NUMBER'
      END
