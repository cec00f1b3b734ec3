C     DSEVAL evaluates a spline from DSCOMP.  In the scan its whole body
C     reads as a comment (DSC-1).
C
C     XTAB(LDXTAB,NTAB)  in   the points, one in each column
C     HOFXTA(NTAB)       out  the values
C     IERR               out  0, or the sum of                (DSC-32)
C                               1  a leading dimension is below DIM
C                              10  NOBS+NCONS <= BIGM
C                             100  illegal M and DIM
C     The other arguments are as DSCOMP left them.
      SUBROUTINE DSEVAL(X, LDX, DIM, M, NOBS, S, LDS, NCONS, XTAB,
     +   LDXTAB, NTAB, COEF, POWERS, LDP, HOFXTA, IERR)
      IMPLICIT NONE
      INTEGER LDX, DIM, M, NOBS, LDS, NCONS, LDXTAB, NTAB, LDP,
     +   POWERS(LDP,*), IERR
      DOUBLE PRECISION X(LDX,*), S(LDS,*), XTAB(LDXTAB,*), COEF(*),
     +   HOFXTA(*)
      INTEGER BIGM, J
C     Double, like the routines that it is passed to (DSC-16).
      DOUBLE PRECISION THETAM

      CALL DSBIGM(DIM, M, BIGM)
      IERR = 0
      IF (MIN(LDX, LDS, LDXTAB, LDP) .LT. DIM) IERR = IERR + 1
      IF (NOBS + NCONS .LE. BIGM) IERR = IERR + 10
      IF (BIGM .EQ. 0) IERR = IERR + 100
      IF (IERR .NE. 0) RETURN

      CALL DSTETA(DIM, M, THETAM)
      DO 10 J = 1, NTAB
         CALL DSHOFP(XTAB(1,J), X, LDX, DIM, NOBS, S, LDS, NCONS,
     +      NOBS + NCONS, M, THETAM, BIGM, POWERS, LDP, COEF, HOFXTA(J))
   10 CONTINUE
      END

C     DSHOFP sets HOFP to the value (3.3.1) of the spline at P1.
      SUBROUTINE DSHOFP(P1, X, LDX, DIM, NOBS, S, LDS, NCONS, NTOTAL, M,
     +   THETAM, BIGM, POWERS, LDP, COEF, HOFP)
      IMPLICIT NONE
      INTEGER LDX, DIM, NOBS, LDS, NCONS, NTOTAL, M, BIGM, LDP,
     +   POWERS(LDP,BIGM), J
      DOUBLE PRECISION P1(DIM), X(LDX,*), S(LDS,*), THETAM,
     +   COEF(NTOTAL+BIGM), HOFP, EIJ, T1, T2, T3, DSMONO
      EXTERNAL DSMONO

      T1 = 0D0
      DO 10 J = 1, NOBS
         CALL DSEIJ(P1, X(1,J), DIM, M, EIJ)
         T1 = T1 + COEF(J)*EIJ
   10 CONTINUE
      T2 = 0D0
      DO 20 J = 1, NCONS
         CALL DSEIJ(P1, S(1,J), DIM, M, EIJ)
         T2 = T2 + COEF(NOBS+J)*EIJ
   20 CONTINUE
      T3 = 0D0
      DO 30 J = 1, BIGM
         T3 = T3 + COEF(NTOTAL+J)*DSMONO(P1, DIM, POWERS(1,J))
   30 CONTINUE
      HOFP = THETAM*(T1 + T2) + T3
      END
