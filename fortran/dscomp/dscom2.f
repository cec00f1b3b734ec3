C     DSCOM2 takes steps 3 to 13 of section 3.5 for DSCOMP, which
C     describes the arguments and has cut its work space into these
C     arrays (T, E and Q as in section 3.2, all scaled by SIGMA):
C
C     TSIGMA          T; later T for the active set, in QR form
C     TSIGQR, QRTSIA  T in QR form
C     ESIGMA          E
C     QRTSIL          reflector scalars for the active set
C     HESS1, HESS2    the Hessian (3.2.5) is HESS1 + NOBS*lambda*HESS2
C     QPLIMA, QPCONS  take the unknowns to values at X and at S
C     QPLIVE          linear term of the quadratic program
C     EIGEN           eigenvalues of (3.4.24)
C
C     IERR is that of DSCOMP without its sign.  NACTIV occurs once in
C     the argument list (DSC-6).
      SUBROUTINE DSCOM2(X, LDX, DIM, NOBS, S, LDS, NCONS, Z, M, BL, BU,
     +   ISIGMA, SIGMA, BIGEIG, ZERO, FINITY, INDLAM, LAMVEC, NVALLE,
     +   NVALRI, NVALAM, ISAVE, ISTART, ISTATE, NACTIV, ITMAX, IOPTV,
     +   IQPOUT, IACTCH, WMACH, POWERS, LDP, COEF, HHAT, VOFLAM, THETAM,
     +   NTOTAL, NMBIGM, BIGM, TSIGMA, TSIGQR, QRTSIA, ESIGMA, QRTSIL,
     +   HESS1, HESS2, QPLIMA, QPCONS, QPLIVE, EIGEN, WORK, LWORK,
     +   IWORK, LIWORK, IERR)
      IMPLICIT NONE
      INTEGER LDX, DIM, NOBS, LDS, NCONS, M, ISIGMA, INDLAM, NVALLE,
     +   NVALRI, NVALAM, ISAVE, ISTART, ISTATE(*), NACTIV, ITMAX, IOPTV,
     +   IQPOUT, IACTCH(*), LDP, POWERS(LDP,*), NTOTAL, NMBIGM, BIGM,
     +   LWORK, LIWORK, IWORK(LIWORK), IERR
      DOUBLE PRECISION X(LDX,*), S(LDS,*), Z(NOBS), BL(*), BU(*),
     +   SIGMA(*), BIGEIG, ZERO, FINITY, LAMVEC(*), WMACH(15), COEF(*),
     +   HHAT(NOBS), VOFLAM(*), THETAM, TSIGMA(*), TSIGQR(*), QRTSIA(*),
     +   ESIGMA(*), QRTSIL(*), HESS1(*), HESS2(*), QPLIMA(*), QPCONS(*),
     +   QPLIVE(*), EIGEN(*), WORK(LWORK)
      DOUBLE PRECISION TOL, TRACE, V, SLACK, ERROR
      PARAMETER (TOL = 2D-7)
      INTEGER INFO, IUNIT
      LOGICAL OPENED, START

      IERR = 0
      CALL DSPOLY(DIM, M, POWERS, LDP)
      IF (ISIGMA .EQ. 0) CALL DSZDIS(Z, NOBS, SIGMA)

      IF (ISAVE .NE. -1) THEN
         CALL DSTSIG(X, LDX, S, LDS, POWERS, LDP, TSIGMA, NTOTAL, BIGM,
     +      NOBS, NCONS, DIM, ISIGMA, SIGMA)
         CALL DCOPY(NTOTAL*BIGM, TSIGMA, 1, TSIGQR, 1)
         CALL DGEQR2(NTOTAL, BIGM, TSIGQR, NTOTAL, QRTSIA, WORK, INFO)
         CALL DSESIG(ESIGMA, NTOTAL, NOBS, NCONS, ISIGMA, SIGMA, X, LDX,
     +      S, LDS, WORK, THETAM, DIM, M)
         CALL DSHES1(HESS1, NTOTAL, NMBIGM, NOBS, TSIGQR, QRTSIA,
     +      TSIGMA, BIGM, ESIGMA, WORK)
         CALL DSQTAQ(TSIGQR, NTOTAL, NTOTAL, BIGM, QRTSIA, ESIGMA,
     +      NTOTAL, HESS2, NMBIGM, WORK, WORK(NTOTAL+1))
         CALL DSCONS(QPCONS, NCONS, NTOTAL, NOBS, TSIGMA, BIGM, TSIGQR,
     +      QRTSIA, NMBIGM, ESIGMA, WORK)
         CALL DSLIMA(QPLIMA, NOBS, NTOTAL, BIGM, NMBIGM, TSIGMA, TSIGQR,
     +      QRTSIA, ESIGMA, WORK)
      END IF

      IF (ABS(ISAVE) .EQ. 1) THEN
         CALL DSFILE(1, ISAVE .EQ. 1, IUNIT, OPENED, IERR)
         IF (IERR .EQ. 0 .AND. ISAVE .EQ. 1) THEN
            CALL DSWRTH(IUNIT, X, LDX, DIM, NOBS, S, LDS, NCONS, M,
     +         ISIGMA, SIGMA)
            CALL DSWRTM(IUNIT, NTOTAL, NOBS, NCONS, BIGM, DIM, NMBIGM,
     +         HESS1, HESS2, QPLIMA, QPCONS, TSIGQR, QRTSIA, ESIGMA)
            REWIND (IUNIT, IOSTAT=IERR)
         END IF
C        Writing has no status, so a new file is proved by reading it.
         IF (IERR .EQ. 0) CALL DSRDH(IUNIT, X, LDX, DIM, NOBS, S, LDS,
     +      NCONS, M, ISIGMA, SIGMA, WORK, IERR)
         IF (IERR .EQ. 0) CALL DSRDM(IUNIT, NTOTAL, NOBS, NCONS, BIGM,
     +      DIM, NMBIGM, HESS1, HESS2, QPLIMA, QPCONS, TSIGQR, QRTSIA,
     +      ESIGMA, IERR)
C        If an empty file was the caller's own after all, its first
C        record will replace ours (DSC-60).
         IF (IERR .EQ. 0 .AND. ISAVE .EQ. 1) REWIND (IUNIT, IOSTAT=IERR)
         IF (IERR .NE. 0 .AND. ISAVE .EQ. 1) IERR = 13
         IF (OPENED) CALL DSCLOS(IUNIT)
         IF (IERR .NE. 0) GO TO 10
      END IF

      CALL DSLIVE(QPLIVE, NTOTAL, Z, NOBS, QPLIMA)
      START = ISTART .EQ. 1
      CALL DSSOLV(HESS1, NTOTAL, HESS2, NMBIGM, BIGM, QPLIMA, QPLIVE,
     +   QPCONS, NCONS, NOBS, TSIGMA, QRTSIL, LAMVEC, VOFLAM, INDLAM,
     +   COEF, IOPTV, IQPOUT, NVALLE, NVALRI, NVALAM, ZERO, FINITY, BL,
     +   BU, START, ISTATE, IWORK, IWORK(NCONS+1), IACTCH, WMACH,
     +   BIGEIG, ITMAX, HHAT, Z, ESIGMA, NACTIV, EIGEN, WORK, IERR)
      IF (IERR .NE. 0) GO TO 10
      CALL DSCBD(NTOTAL, NOBS, NMBIGM, BIGM, COEF, TSIGQR, QRTSIA, WORK,
     +   ISIGMA, SIGMA)

C     What follows changes no published output (DSC-28).  The Hessian
C     is spent, and HESS1 takes the coefficients of a second solution.
      CALL DSEQUA(NTOTAL, NOBS, NCONS, BIGM, QPLIMA, QPCONS, ESIGMA, Z,
     +   BL(NTOTAL+1), BU(NTOTAL+1), ISTATE(NOBS+1),
     +   10D0**LAMVEC(INDLAM), TSIGMA, QRTSIL, HESS1, TRACE, V, SLACK,
     +   WORK)
C     The listing leaves VOFLAM unset for a single lambda (DSC-19).
      IF (NVALAM .EQ. 1) VOFLAM(1) = V
      CALL DSCHEK(X, LDX, DIM, NOBS, S, LDS, NCONS, Z, M, BL(NTOTAL+1),
     +   BU(NTOTAL+1), ISIGMA, SIGMA, ISTATE(NOBS+1), POWERS, LDP, BIGM,
     +   THETAM, COEF, VOFLAM(INDLAM), HESS1, V, SLACK, ERROR)
      WORK(1) = TRACE
      WORK(2) = ERROR
      IF (.NOT. ERROR .LE. TOL) IERR = 40

C     Every exit restores Z (DSC-22).
   10 IF (ISIGMA .EQ. 0) CALL DSZMUS(Z, NOBS, SIGMA)
      END

C     DSCBD takes steps 12 and 13.  COEF comes in as the unknowns (e, d)
C     of the quadratic program and goes out as (c, b, d), where
C     (c*SIGMA, b) = Q2 e.  WORK has NTOTAL+BIGM places.
      SUBROUTINE DSCBD(NTOTAL, NOBS, NMBIGM, BIGM, COEF, TSIGQR, QRTSIA,
     +   WORK, ISIGMA, SIGMA)
      IMPLICIT NONE
      INTEGER NTOTAL, NOBS, NMBIGM, BIGM, ISIGMA, I
      DOUBLE PRECISION COEF(NTOTAL+BIGM), TSIGQR(NTOTAL,BIGM),
     +   QRTSIA(BIGM), WORK(NTOTAL+BIGM), SIGMA(*)

      DO 10 I = 1, BIGM
         WORK(I) = 0D0
   10 CONTINUE
      CALL DCOPY(NMBIGM + BIGM, COEF, 1, WORK(BIGM+1), 1)
      CALL DSQMUL('N', TSIGQR, NTOTAL, NTOTAL, BIGM, QRTSIA, WORK)
      CALL DCOPY(NTOTAL + BIGM, WORK, 1, COEF, 1)
      IF (ISIGMA .EQ. 0) CALL DSZDIS(COEF, NOBS, SIGMA)
      END

C     DSZDIS divides ZDATA by SIGMA (DSC-2).
      SUBROUTINE DSZDIS(ZDATA, NOBS, SIGMA)
      IMPLICIT NONE
      INTEGER NOBS, I
      DOUBLE PRECISION ZDATA(NOBS), SIGMA(NOBS)

      DO 10 I = 1, NOBS
         ZDATA(I) = ZDATA(I) / SIGMA(I)
   10 CONTINUE
      END

C     DSZMUS multiplies ZDATA by SIGMA.
      SUBROUTINE DSZMUS(ZDATA, NOBS, SIGMA)
      IMPLICIT NONE
      INTEGER NOBS, I
      DOUBLE PRECISION ZDATA(NOBS), SIGMA(NOBS)

      DO 10 I = 1, NOBS
         ZDATA(I) = ZDATA(I) * SIGMA(I)
   10 CONTINUE
      END
