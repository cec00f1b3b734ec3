C     L2WFIT is the body of L2WPMA, with one more argument: N2, the last
C     position of LOWER, IUPPER and RG and the last column of G and
C     ITAU.  The guide's length is enough for the fit; one more position
C     lets ITAU be complete on a strict zigzag too (L2W-2).
      SUBROUTINE L2WFIT(I1, N, X, F, WF, MODEWF, KSECTN, IORDER,
     +   Y, WY, NK, IAKN, NACT, IACT, PAR, ITAU, ITHETA, MODE, SS, G,
     +   RG, LOWER, IUPPER, INDX, FT, WFT, FTNEG, WY1, Z, WZ, IW, IAKNW,
     +   N2)
      IMPLICIT NONE
      INTEGER I1, N, MODEWF, KSECTN, IORDER, NK, NACT, MODE, N2
      INTEGER IAKN(I1-1:*), IACT(*), ITAU(*), ITHETA(0:*), LOWER(I1:N2),
     +   IUPPER(I1:N2), INDX(I1:N), IW(*), IAKNW(*)
      REAL X(I1:*), F(I1:N), WF(I1:N), Y(I1:N), WY(I1:N), PAR(I1:N),
     +   SS(I1:N), G(*), RG(I1:N2), FT(I1:N), WFT(I1:N), FTNEG(I1:N),
     +   WY1(I1:N), Z(*), WZ(*)
      INTEGER I, J, M, NL, NU, LABEL
      REAL BEST, SENSE
      LOGICAL VALID

      LABEL = 1
      NL = I1 - 1
      NU = I1 - 1
      NK = I1 - 1
      NACT = 0
      MODE = -2
      IF (N .LT. I1) GO TO 60
      MODE = -3
      CALL L2WWGT(I1, N, X, WF, MODEWF, VALID)
      IF (.NOT. VALID) GO TO 60

C     A falling start is a rising start for -F.  The signed data live
C     in WY1, so that no return can leave F or Y negated (L2W-1).
      SENSE = 1.0
      IF (IORDER .EQ. -1) SENSE = -1.0
      MODE = -4
      DO 10 I = I1, N
         IF (.NOT. (F(I) - F(I) .EQ. 0.0)) GO TO 60
         WY1(I) = SENSE * F(I)
         PAR(I) = 0.0
   10 CONTINUE
      SS(N) = 0.0

      IF (IORDER .EQ. -1) CALL MESSGW(MODE, I1, N, KSECTN, NL, NU, 100)
      IF (MODEWF .GE. 2 .AND. MODEWF .LE. 4 .AND. N .GT. I1)
     +   CALL MESSGW(MODE, I1, N, KSECTN, NL, NU, 110)

      CALL TRIVIA(I1, N, WY1, KSECTN, Y, ITHETA, MODE, NL, NU)
      IF (MODE .EQ. 0 .OR. MODE .EQ. 2) THEN
         LABEL = 120
         IF (MODE .EQ. 0) GO TO 60
      ELSE
         LABEL = 1000
         CALL XTREMA(WY1, LOWER, IUPPER, INDX, KSECTN, I1, N, N2,
     +               NL, NU)
      END IF
      IF (MODE .EQ. 3) THEN
         IF ((NL - I1) + (NU - I1) + 1 .LE. KSECTN) THEN
C           There are sections enough to turn at every extremum.
            MODE = 2
            ITHETA(0) = I1
            J = I1
            DO 20 M = 1, KSECTN
               IF (MOD(M, 2) .EQ. 1) THEN
                  ITHETA(M) = IUPPER(J)
                  J = J + 1
               ELSE
                  ITHETA(M) = LOWER(J)
               END IF
               IF (ITHETA(M) .EQ. N) GO TO 30
   20       CONTINUE
   30       IF (M .LT. KSECTN) KSECTN = M
            CALL MESSGW(MODE, I1, N, KSECTN, NL, NU, 130)
         ELSE
            CALL L2WREC(I1, N, N2, WY1, WF, KSECTN, LOWER, NL, IUPPER,
     +         NU, INDX, ITAU, ITHETA, G, RG, SS, FT, WFT, FTNEG, Z, WZ,
     +         IW, BEST)
         END IF
      END IF

      IF (MODE .EQ. 2) THEN
C        Each point is a block, also where TRIVIA decided (L2W-3).
         DO 40 I = I1, N
            Y(I) = F(I)
            WY(I) = WF(I)
            IAKN(I) = I
   40    CONTINUE
         NK = N
         GO TO 60
      END IF

      CALL L2WSEC(I1, N, WY1, WF, KSECTN, ITHETA, Y, WY, NK, IAKN, NACT,
     +   IACT, PAR, SS, FT, WFT, Z, WZ, IW, IAKNW)
      DO 50 I = I1, N
         Y(I) = SENSE * Y(I)
         IF (PAR(I) .NE. 0.0) PAR(I) = SENSE * PAR(I)
   50 CONTINUE
      IF (KSECTN .GT. 1) SS(N) = BEST
      MODE = 1
      IF (.NOT. (SS(N) - SS(N) .EQ. 0.0)) MODE = -5

   60 CALL MESSGW(MODE, I1, N, KSECTN, NL, NU, LABEL)
      END
