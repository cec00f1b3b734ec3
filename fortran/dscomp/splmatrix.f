C     The file of matrices that ISAVE writes and reads, on unit 1.
C     IERROR is 0, 10 (another problem), 11 (too short) or 12 (unknown
C     format).  Other arguments are as in DSCOM2.

C     DSWRT0 heads the file with its format and with all that the
C     matrices depend on; the report compares sizes alone (DSC-39).
      SUBROUTINE DSWRT0(X, LDX, DIM, NOBS, S, LDS, NCONS, M, ISIGMA,
     +   SIGMA)
      IMPLICIT NONE
      INTEGER LDX, DIM, NOBS, LDS, NCONS, M, ISIGMA, I, J
      DOUBLE PRECISION X(LDX,*), S(LDS,*), SIGMA(*)

      WRITE (1, ERR=10) 'DSCOMP MATRICES ', 1
      WRITE (1, ERR=10) DIM, NOBS, NCONS, M
      WRITE (1, ERR=10) ((X(I,J), I = 1, DIM), J = 1, NOBS),
     +   ((S(I,J), I = 1, DIM), J = 1, NCONS)
      IF (ISIGMA .EQ. 0) THEN
         WRITE (1, ERR=10) (SIGMA(I), I = 1, NOBS)
      ELSE
         WRITE (1, ERR=10) (1D0, I = 1, NOBS)
      END IF
   10 RETURN
      END

C     DSRD0 compares that heading with the present problem.
      SUBROUTINE DSRD0(X, LDX, DIM, NOBS, S, LDS, NCONS, M, ISIGMA,
     +   SIGMA, WORK, IERROR)
      IMPLICIT NONE
      INTEGER LDX, DIM, NOBS, LDS, NCONS, M, ISIGMA, IERROR, IVERS,
     +   ISIZE(4), I, J
      DOUBLE PRECISION X(LDX,*), S(LDS,*), SIGMA(*),
     +   WORK(DIM*(NOBS+NCONS)), P(6)
      CHARACTER*16 TITLE

      TITLE = 'DSCOMP MATRICES'
      IVERS = 1
      READ (1, END=50, ERR=50) TITLE, IVERS
      IERROR = 12
      IF (TITLE .NE. 'DSCOMP MATRICES' .OR. IVERS .NE. 1) RETURN

      IERROR = 10
      READ (1, END=50, ERR=50) ISIZE
      IF (ISIZE(1) .NE. DIM .OR. ISIZE(2) .NE. NOBS .OR.
     +   ISIZE(3) .NE. NCONS .OR. ISIZE(4) .NE. M) RETURN
      READ (1, END=50, ERR=50) WORK
      DO 20 J = 1, NOBS + NCONS
         CALL DSSITE(J, X, LDX, NOBS, S, LDS, DIM, P)
         DO 10 I = 1, DIM
            IF (WORK((J-1)*DIM+I) .NE. P(I)) RETURN
   10    CONTINUE
   20 CONTINUE
      READ (1, END=50, ERR=50) (WORK(I), I = 1, NOBS)
      IF (ISIGMA .EQ. 0) CALL DSZDIS(WORK, NOBS, SIGMA)
      DO 30 I = 1, NOBS
         IF (WORK(I) .NE. 1D0) RETURN
   30 CONTINUE
      IERROR = 0
      RETURN
   50 IERROR = 11
      END

C     DSWRT1 writes the sizes and then each matrix as one record.
      SUBROUTINE DSWRT1(NTOTAL, NOBS, NCONS, BIGM, DIM, NMBIGM, HESS1,
     +   HESS2, QPLIMA, QPCONS, TSIGQR, QRTSIA, ESIGMA)
      IMPLICIT NONE
      INTEGER NTOTAL, NOBS, NCONS, BIGM, DIM, NMBIGM
      DOUBLE PRECISION HESS1(NTOTAL**2), HESS2(NMBIGM**2),
     +   QPLIMA(NOBS*NTOTAL), QPCONS(NCONS*NTOTAL), TSIGQR(NTOTAL*BIGM),
     +   QRTSIA(BIGM), ESIGMA(NTOTAL**2)

      WRITE (1, ERR=10) NTOTAL, NOBS, NCONS, BIGM, DIM
      WRITE (1, ERR=10) HESS1
      WRITE (1, ERR=10) HESS2
      WRITE (1, ERR=10) QPLIMA
      WRITE (1, ERR=10) QPCONS
      WRITE (1, ERR=10) TSIGQR
      WRITE (1, ERR=10) QRTSIA
      WRITE (1, ERR=10) ESIGMA
   10 RETURN
      END

C     DSRD1 reads what DSWRT1 wrote.
      SUBROUTINE DSRD1(NTOTAL, NOBS, NCONS, BIGM, DIM, NMBIGM, HESS1,
     +   HESS2, QPLIMA, QPCONS, TSIGQR, QRTSIA, ESIGMA, IERROR)
      IMPLICIT NONE
      INTEGER NTOTAL, NOBS, NCONS, BIGM, DIM, NMBIGM, IERROR, ISIZE(5)
      DOUBLE PRECISION HESS1(NTOTAL,NTOTAL), HESS2(NMBIGM,NMBIGM),
     +   QPLIMA(NOBS,NTOTAL), QPCONS(NCONS,NTOTAL), TSIGQR(NTOTAL,BIGM),
     +   QRTSIA(BIGM), ESIGMA(NTOTAL,NTOTAL)

      IERROR = 11
      READ (1, END=10, ERR=10) ISIZE
      IF (ISIZE(2) .NE. NOBS .OR. ISIZE(3) .NE. NCONS .OR.
     +   ISIZE(4) .NE. BIGM .OR. ISIZE(5) .NE. DIM) THEN
         IERROR = 10
         RETURN
      END IF
      READ (1, END=10, ERR=10) HESS1
      READ (1, END=10, ERR=10) HESS2
      READ (1, END=10, ERR=10) QPLIMA
      READ (1, END=10, ERR=10) QPCONS
      READ (1, END=10, ERR=10) TSIGQR
      READ (1, END=10, ERR=10) QRTSIA
      READ (1, END=10, ERR=10) ESIGMA
      IERROR = 0
   10 RETURN
      END
