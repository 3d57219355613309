! Compile a FORTRAN program, answer its questions, and recover from an error.
@gfortran -o savings savings.f
@./savings
*1000
*five
@IF (NOERROR) @GOTO DONE
! It could not read that rate, so give it a number.
@./savings
*1000
*5
DONE::
%FIN::
@rm savings
