C     Estimates a probability from 0/1 outcomes with DSCOMP, held within
C     [0, 1] on a grid.  The solution goes to a file, is read back, and
C     is evaluated by DSEVAL.  The outcomes are made up.
      PROGRAM DSEXAM
      IMPLICIT NONE
      INTEGER NOBS, NCONS, NTOTAL, NGRID, NTAB, LIWORK, LWORK
      PARAMETER (NOBS = 24, NCONS = 13, NTOTAL = NOBS + NCONS,
     +   NGRID = 26, NTAB = 7, LIWORK = NTOTAL + 2*NCONS,
     +   LWORK = 8*NTOTAL**2)
      INTEGER ISTATE(NTOTAL+NCONS), IACTCH(NGRID), LMININ(NGRID),
     +   POWERS(1,2), IWORK(LIWORK), I, INDLAM, NVALLE, NVALRI, NVALAM,
     +   NACTIV, ITMAX, BIGM, IERR, DIM, N, K, M
      DOUBLE PRECISION X(1,NOBS), S(1,NCONS), Z(NOBS), BL(NTOTAL+NCONS),
     +   BU(NTOTAL+NCONS), SIGMA(1), LAMVEC(NGRID), VOFLAM(NGRID),
     +   WMACH(15), COEF(NTOTAL+2), HHAT(NOBS), XTAB(1,NTAB), H(NTAB),
     +   WORK(LWORK), ZERO, FINITY, THETAM
      CHARACTER*(NOBS) LABELS
      DATA LABELS /'000001011111111010000000'/

      DO 10 I = 1, NOBS
         X(1,I) = (I - 0.5D0) / NOBS
         Z(I) = INDEX('01', LABELS(I:I)) - 1
   10 CONTINUE
      DO 20 I = 1, NCONS
         S(1,I) = (I - 1D0) / (NCONS - 1)
         BL(NTOTAL+I) = 0D0
         BU(NTOTAL+I) = 1D0
   20 CONTINUE
      LAMVEC(1) = 1D-4
      NVALLE = 15
      NVALRI = 10
      ITMAX = 0

C     The switches are constants here, as the report allows (DSC-25).
      CALL DSCOMP(X, 1, 1, NOBS, S, 1, NCONS, Z, 2, BL, BU, 1, SIGMA,
     +   0D0, ZERO, FINITY, INDLAM, LAMVEC, NVALLE, NVALRI, NVALAM, 0,
     +   0, ISTATE, NACTIV, ITMAX, 1, 0, IACTCH, WMACH, POWERS, 1, BIGM,
     +   COEF, HHAT, VOFLAM, THETAM, IWORK, LIWORK, WORK, LWORK, IERR)
      IF (IERR .NE. 0) THEN
         WRITE (*, '(A, I9)') ' DSCOMP: IERR =', IERR
         STOP 1
      END IF

      CALL DSLMIN(VOFLAM, NVALAM, LMININ)
      WRITE (*, '(A)') ' log10 lambda       GCV  IACTCH  local minimum'
      WRITE (*, '(F13.1, F10.6, I8, I15)') (LAMVEC(I),
     +   VOFLAM(I) / NOBS**2, IACTCH(I), LMININ(I), I = 1, NVALAM)
      WRITE (*, '(/A, F5.1, A, F6.3)') ' Chosen: log10 lambda',
     +   LAMVEC(INDLAM), ', degrees of freedom', NOBS - WORK(1)
      WRITE (*, '(A, 13I2)') ' Active:', (ISTATE(NOBS+I), I = 1, NCONS)

C     Without this OPEN the file would be called splsol.
      OPEN (3, FILE='dscomp_example.splsol', STATUS='UNKNOWN')
      CALL DSWRTS(X, 1, 1, NOBS, S, 1, NCONS, Z, 2, NVALAM, ISTATE,
     +   NACTIV, IACTCH, POWERS, 1, BIGM, COEF, HHAT, VOFLAM, LAMVEC)
      CALL DSRDS(X, 1, DIM, N, S, 1, K, Z, M, NVALAM, ISTATE, NACTIV,
     +   IACTCH, POWERS, 1, BIGM, COEF, HHAT, VOFLAM, LAMVEC)
      CLOSE (3)
      IF (NVALAM .LT. 0) THEN
         WRITE (*, '(A, I4)') ' DSRDS: NVALAM =', NVALAM
         STOP 1
      END IF

      DO 30 I = 1, NTAB
         XTAB(1,I) = (I + 1D0) / 10
   30 CONTINUE
      CALL DSEVAL(X, 1, DIM, M, N, S, 1, K, XTAB, 1, NTAB, COEF, POWERS,
     +   1, H, IERR)
      IF (IERR .NE. 0) STOP 1
      WRITE (*, '(/A)') '     x  probability'
      WRITE (*, '(F6.2, F13.6)') (XTAB(1,I), H(I), I = 1, NTAB)
      END
