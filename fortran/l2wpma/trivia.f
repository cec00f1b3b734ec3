C     TRIVIA recognises the problems that need no search for turning
C     points, and says so through MESSGW.  The first section rises.
C
C     I1, N   in     first and last data index
C     F       in     data
C     KSECTN  in/out number of sections; for MODE 2, those needed
C     Y       out    F, for MODE 2
C     ITHETA  out    ends of the sections, for MODE 2 and -1
C     MODE    out     0  KSECTN < 1
C                     2  F is one point, never falls, or never rises
C                        and may have two sections: it is its own fit
C                    -1  KSECTN = 1: one call of L2WMON gives the fit
C                     3  none of these
C     NL, NU  in     only handed on to MESSGW; they need not be set
      SUBROUTINE TRIVIA(I1, N, F, KSECTN, Y, ITHETA, MODE, NL, NU)
      IMPLICIT NONE
      INTEGER I1, N, KSECTN, ITHETA(0:*), MODE, NL, NU
      REAL F(I1:N), Y(I1:N)
      INTEGER I, NEEDED, LABEL
      LOGICAL RISES, FALLS

      MODE = 0
      IF (KSECTN .LT. 1) THEN
         CALL MESSGW(MODE, I1, N, KSECTN, NL, NU, 10)
         RETURN
      END IF
      IF (KSECTN .GT. N - I1)
     +   CALL MESSGW(MODE, I1, N, KSECTN, NL, NU, 15)

      RISES = .FALSE.
      FALLS = .FALSE.
      DO 10 I = I1 + 1, N
         RISES = RISES .OR. F(I) .GT. F(I-1)
         FALLS = FALLS .OR. F(I) .LT. F(I-1)
   10 CONTINUE

      ITHETA(0) = I1
      IF (N .EQ. I1) THEN
         NEEDED = 0
         LABEL = 20
      ELSE IF (.NOT. FALLS) THEN
         NEEDED = 1
         LABEL = 60
      ELSE IF (KSECTN .EQ. 1) THEN
         ITHETA(1) = N
         MODE = -1
         CALL MESSGW(MODE, I1, N, KSECTN, NL, NU, 70)
         RETURN
      ELSE IF (.NOT. RISES) THEN
C        The first section is the first point alone (L2W-11).
         NEEDED = 2
         LABEL = 80
         ITHETA(1) = I1
      ELSE
         MODE = 3
         RETURN
      END IF

      MODE = 2
C     KSECTN is an output too (L2W-15), stored only if it changes,
C     since a caller may have passed a constant.
      IF (KSECTN .NE. NEEDED) KSECTN = NEEDED
      ITHETA(NEEDED) = N
      DO 20 I = I1, N
         Y(I) = F(I)
   20 CONTINUE
      CALL MESSGW(MODE, I1, N, KSECTN, NL, NU, LABEL)
      END
