C     The solution file: splsol, or the file on unit 3 if DSFILE takes
C     it.  It has the report's records in the report's order, but
C     as text with 17 digits, between a version line and a closing line,
C     so that any machine can read it back exactly (DSC-38).  Arguments
C     are as in DSCOMP.

C     DSWRTS writes a solution.  It has no status: if it fails, the file
C     lacks its closing line and DSRDS will say so.
      SUBROUTINE DSWRTS(X, LDX, DIM, NOBS, S, LDS, NCONS, Z, M, NVALAM,
     +   ISTATE, NACTIV, IACTCH, POWERS, LDP, BIGM, COEF, HHAT, VOFLAM,
     +   LAMVEC)
      IMPLICIT NONE
      INTEGER LDX, DIM, NOBS, LDS, NCONS, M, NVALAM, ISTATE(*), NACTIV,
     +   IACTCH(NVALAM), LDP, POWERS(LDP,*), BIGM, I, J, IU, IERR
      DOUBLE PRECISION X(LDX,*), S(LDS,*), Z(NOBS),
     +   COEF(NOBS+NCONS+BIGM), HHAT(NOBS), VOFLAM(NVALAM),
     +   LAMVEC(NVALAM), THETAM
      LOGICAL OPENED

      CALL DSFILE(3, .TRUE., IU, OPENED, IERR)
      IF (IERR .NE. 0) GO TO 10
C     THETAM is no argument, and the listing never sets it (DSC-19).
      CALL DSTETA(DIM, M, THETAM)
      WRITE (IU, '(A)', ERR=10) 'DSCOMP SOLUTION 1'
      WRITE (IU, 20, ERR=10) DIM, NOBS, NCONS, M, BIGM, NVALAM, NACTIV
      WRITE (IU, 30, ERR=10) THETAM
      WRITE (IU, 30, ERR=10) ((X(I,J), I = 1, DIM), J = 1, NOBS)
      WRITE (IU, 30, ERR=10) ((S(I,J), I = 1, DIM), J = 1, NCONS)
      WRITE (IU, 30, ERR=10) Z
      WRITE (IU, 20, ERR=10) (ISTATE(NOBS+NCONS+J), J = 1, NCONS)
      WRITE (IU, 20, ERR=10) IACTCH
      WRITE (IU, 20, ERR=10) ((POWERS(I,J), I = 1, DIM), J = 1, BIGM)
      WRITE (IU, 30, ERR=10) COEF
      WRITE (IU, 30, ERR=10) HHAT
      WRITE (IU, 30, ERR=10) VOFLAM
      WRITE (IU, 30, ERR=10) LAMVEC
      WRITE (IU, '(A)', ERR=10) 'END'
   10 IF (OPENED) CALL DSCLOS(IU)
   20 FORMAT (8I9)
   30 FORMAT (1P, 3E25.16E3)
      END

C     DSRDS reads a solution into arrays that must be large enough;
C     DSRDSZ tells how large.  Having no IERR, it reports a failure by
C     setting NVALAM to -10 (sizes that contradict each other or exceed
C     LDX, LDS or LDP), -11, -12 or -13, as for IERR in DSCOMP.
      SUBROUTINE DSRDS(X, LDX, DIM, NOBS, S, LDS, NCONS, Z, M, NVALAM,
     +   ISTATE, NACTIV, IACTCH, POWERS, LDP, BIGM, COEF, HHAT, VOFLAM,
     +   LAMVEC)
      IMPLICIT NONE
      INTEGER LDX, DIM, NOBS, LDS, NCONS, M, NVALAM, ISTATE(*), NACTIV,
     +   IACTCH(*), LDP, POWERS(LDP,*), BIGM, I, J, IU, IERR
      DOUBLE PRECISION X(LDX,*), S(LDS,*), Z(*), COEF(*), HHAT(*),
     +   VOFLAM(*), LAMVEC(*), THETAM
      CHARACTER*8 LAST
      LOGICAL OPENED

      CALL DSFILE(3, .FALSE., IU, OPENED, IERR)
      IF (IERR .EQ. 0) CALL DSSIZE(IU, DIM, NOBS, NCONS, M, BIGM,
     +   NVALAM, NACTIV, IERR)
      IF (IERR .NE. 0) GO TO 10
      IERR = 10
      IF (MIN(LDX, LDS, LDP) .LT. DIM) GO TO 10
      IERR = 11
      READ (IU, 30, END=10, ERR=10) THETAM
      READ (IU, 30, END=10, ERR=10) ((X(I,J), I = 1, DIM), J = 1, NOBS)
      READ (IU, 30, END=10, ERR=10) ((S(I,J), I = 1, DIM), J = 1, NCONS)
      READ (IU, 30, END=10, ERR=10) (Z(J), J = 1, NOBS)
      READ (IU, 20, END=10, ERR=10) (ISTATE(NOBS+NCONS+J), J = 1, NCONS)
      READ (IU, 20, END=10, ERR=10) (IACTCH(J), J = 1, NVALAM)
      READ (IU, 20, END=10, ERR=10)
     +   ((POWERS(I,J), I = 1, DIM), J = 1, BIGM)
      READ (IU, 30, END=10, ERR=10)
     +   (COEF(J), J = 1, NOBS + NCONS + BIGM)
      READ (IU, 30, END=10, ERR=10) (HHAT(J), J = 1, NOBS)
      READ (IU, 30, END=10, ERR=10) (VOFLAM(J), J = 1, NVALAM)
      READ (IU, 30, END=10, ERR=10) (LAMVEC(J), J = 1, NVALAM)
      READ (IU, '(A)', END=10, ERR=10) LAST
      IF (LAST .EQ. 'END') IERR = 0
   10 IF (OPENED) CALL DSCLOS(IU)
      IF (IERR .NE. 0) NVALAM = -IERR
   20 FORMAT (8I9)
   30 FORMAT (1P, 3E25.16E3)
      END

C     DSRDSZ reads the sizes from the top of the solution file.  IERR is
C     0, or 10 to 13.
      SUBROUTINE DSRDSZ(DIM, NOBS, NCONS, M, BIGM, NVALAM, NACTIV, IERR)
      IMPLICIT NONE
      INTEGER DIM, NOBS, NCONS, M, BIGM, NVALAM, NACTIV, IERR, IU
      LOGICAL OPENED

      CALL DSFILE(3, .FALSE., IU, OPENED, IERR)
      IF (IERR .EQ. 0) CALL DSSIZE(IU, DIM, NOBS, NCONS, M, BIGM,
     +   NVALAM, NACTIV, IERR)
      IF (OPENED) CALL DSCLOS(IU)
      END

C     DSSIZE does so on the unit IU, which is rewound.
      SUBROUTINE DSSIZE(IU, DIM, NOBS, NCONS, M, BIGM, NVALAM, NACTIV,
     +   IERR)
      IMPLICIT NONE
      INTEGER IU, DIM, NOBS, NCONS, M, BIGM, NVALAM, NACTIV, IERR,
     +   MLEGAL
      CHARACTER*72 TITLE, SIZES

      IERR = 11
      READ (IU, '(A)', END=10, ERR=10) TITLE, SIZES
      IF (TITLE .NE. 'DSCOMP SOLUTION 1') IERR = 12
      IF (IERR .EQ. 12 .OR. SIZES(63:63) .EQ. ' ') GO TO 10
      READ (SIZES, '(7I9)', ERR=10) DIM, NOBS, NCONS, M, BIGM, NVALAM,
     +   NACTIV
      CALL DSBIGM(DIM, M, MLEGAL)
      IERR = 10
      IF (MIN(NOBS, NCONS, BIGM, NVALAM) .GE. 1 .AND. BIGM .EQ. MLEGAL
     +   .AND. NOBS + NCONS .GT. BIGM) IERR = 0
   10 RETURN
      END
