C     L2WSEC builds the fit from the turning points ITHETA(1..K-1).
C     Each of them is a block by itself, and L2WMON fits what lies
C     between.  The arguments are those of L2WFIT; F starts by rising.
      SUBROUTINE L2WSEC(I1, N, F, WF, K, ITHETA, Y, WY, NK, IAKN, NACT,
     +   IACT, PAR, SS, FT, WFT, Z, WZ, IW, IAKNW)
      IMPLICIT NONE
      INTEGER I1, N, K, ITHETA(0:K), NK, IAKN(I1-1:*), NACT, IACT(*),
     +   IW(*), IAKNW(*)
      REAL F(I1:N), WF(I1:N), Y(I1:N), WY(I1:N), PAR(I1:N), SS(I1:N),
     +   FT(I1:N), WFT(I1:N), Z(*), WZ(*)
      INTEGER I, L1, LN, M

      L1 = I1
      DO 30 M = 1, K
         LN = N
         IF (M .LT. K) LN = ITHETA(M) - 1
         IF (LN .GE. L1) THEN
            IF (MOD(M, 2) .EQ. 1) THEN
               IAKN(I1-1) = 1
               CALL L2WMON(SS, Y, WY, F, WF, Z, WZ, IW, IAKNW, I1, N,
     +                     L1, LN, 1, NK, IAKN, NACT, IACT, PAR)
            ELSE
               IAKN(I1-1) = -1
               DO 10 I = L1, LN
                  FT(I) = F(L1+LN-I)
                  WFT(I) = WF(L1+LN-I)
   10          CONTINUE
               CALL L2WPAV(SS, Y, WY, FT, WFT, Z, WZ, IW, IAKNW, I1, N,
     +            L1, LN, 1, NK, IAKN, NACT, IACT, PAR, L1 + LN)
               CALL L2WREV(LN - L1 + 1, Y(L1))
               CALL L2WREV(LN - L1 + 1, WY(L1))
            END IF
            L1 = LN + 1
         END IF
C        A turning point may end several sections, and is placed once.
         IF (M .LT. K .AND. L1 .EQ. ITHETA(M)) THEN
            Y(L1) = F(L1)
            WY(L1) = WF(L1)
            NK = NK + 1
            IAKN(NK) = L1
            L1 = L1 + 1
         END IF
   30 CONTINUE

      IF (IAKN(NK) .NE. N) THEN
         NK = NK + 1
         IAKN(NK) = N
      END IF
      END

C     L2WREV reverses V(1..LENGTH) in place.
      SUBROUTINE L2WREV(LENGTH, V)
      IMPLICIT NONE
      INTEGER LENGTH, I
      REAL V(LENGTH), HELD

      DO 10 I = 1, LENGTH / 2
         HELD = V(I)
         V(I) = V(LENGTH+1-I)
         V(LENGTH+1-I) = HELD
   10 CONTINUE
      END
