      PROGRAM AREA
      R = 2.0
      PRINT *, 3.14 * R * R
      END
