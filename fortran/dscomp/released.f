C     Helpers that an earlier release listed, for programs that call
C     them.  They take the unit as it stands, whatever its file holds.

C     DSWRT0 and DSRD0 are DSWRTH and DSRDH on unit 1.
      SUBROUTINE DSWRT0(X, LDX, DIM, NOBS, S, LDS, NCONS, M, ISIGMA,
     +   SIGMA)
      IMPLICIT NONE
      INTEGER LDX, DIM, NOBS, LDS, NCONS, M, ISIGMA
      DOUBLE PRECISION X(LDX,*), S(LDS,*), SIGMA(*)

      CALL DSWRTH(1, X, LDX, DIM, NOBS, S, LDS, NCONS, M, ISIGMA, SIGMA)
      END

      SUBROUTINE DSRD0(X, LDX, DIM, NOBS, S, LDS, NCONS, M, ISIGMA,
     +   SIGMA, WORK, IERROR)
      IMPLICIT NONE
      INTEGER LDX, DIM, NOBS, LDS, NCONS, M, ISIGMA, IERROR
      DOUBLE PRECISION X(LDX,*), S(LDS,*), SIGMA(*), WORK(*)

      CALL DSRDH(1, X, LDX, DIM, NOBS, S, LDS, NCONS, M, ISIGMA, SIGMA,
     +   WORK, IERROR)
      END

C     DSUNIT rewinds IUNIT, first connecting it to NAME if it is free.
C     OPENED says that it did so, and that the unit is to be closed.
      SUBROUTINE DSUNIT(IUNIT, NAME, CREATE, OPENED, IERR)
      IMPLICIT NONE
      INTEGER IUNIT, IERR, IOS
      CHARACTER*(*) NAME
      LOGICAL CREATE, OPENED, TAKEN

      CALL DSOPEN(IUNIT, NAME, CREATE, IERR)
      OPENED = IERR .EQ. 0
      INQUIRE (IUNIT, OPENED=TAKEN, ERR=10)
      IF (.NOT. TAKEN) RETURN
      REWIND (IUNIT, IOSTAT=IOS)
      IERR = 0
      IF (IOS .EQ. 0) RETURN
   10 IERR = 13
      END
