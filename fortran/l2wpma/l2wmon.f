C     L2WMON finds the best rising fit to F(L1..LN) by pooling adjacent
C     violators, in O(LN-L1) operations.  Blocks pool only on a strict
C     violation, so equal neighbours stay apart (L2W-10).
C
C     SS      out    SS(I) is the least sum of squares on L1..I
C     Y, WY   out    the fit, and the weight of each point's block
C     F, WF   in     data and positive weights
C     Z, WZ, IW, IAKNW  work space, LN-L1+1 entries each
C     I1, N   in     bounds of the arrays
C     L1, LN  in     the range to fit
C     MODE    in     0 computes SS alone, and touches nothing below
C     NK,IAKN in/out the first index of each block is appended
C     NACT,IACT in/out  every other index is appended
C     PAR     out    Lagrange multipliers on L1..LN
C
C     IAKN(I1-1) = -1 declares that all of F(I1..N) is in reverse order,
C     so that L1..LN is a falling section.  IAKN, IACT and PAR then
C     refer to the order before the reversal, in which I is I1+N-I,
C     while Y and WY follow F.
      SUBROUTINE L2WMON(SS, Y, WY, F, WF, Z, WZ, IW, IAKNW, I1, N,
     +                  L1, LN, MODE, NK, IAKN, NACT, IACT, PAR)
      IMPLICIT NONE
      INTEGER IW(*), IAKNW(*), I1, N, L1, LN, MODE, NK, IAKN(I1-1:*),
     +   NACT, IACT(*)
      REAL SS(I1:N), Y(I1:N), WY(I1:N), F(I1:N), WF(I1:N), Z(*), WZ(*),
     +   PAR(I1:N)

      CALL L2WPAV(SS, Y, WY, F, WF, Z, WZ, IW, IAKNW, I1, N, L1, LN,
     +            MODE, NK, IAKN, NACT, IACT, PAR, I1 + N)
      END

C     L2WPAV is the body of L2WMON.  A reversal takes I to MIRROR-I.
      SUBROUTINE L2WPAV(SS, Y, WY, F, WF, Z, WZ, IW, IAKNW, I1, N,
     +                  L1, LN, MODE, NK, IAKN, NACT, IACT, PAR, MIRROR)
      IMPLICIT NONE
      INTEGER IW(*), IAKNW(*), I1, N, L1, LN, MODE, NK, IAKN(I1-1:*),
     +   NACT, IACT(*), MIRROR
      REAL SS(I1:N), Y(I1:N), WY(I1:N), F(I1:N), WF(I1:N), Z(*), WZ(*),
     +   PAR(I1:N)
      INTEGER I, IFIRST, ILAST, J, JBLOCK, NBLOCK, NPOINT
      REAL SUMSQ, VALUE, WEIGHT, WBOTH, SLACK
      LOGICAL BACKWD

C     Block J has the value Z(J), the weight WZ(J) and IW(J) points.
C     The order of operations is the one that gives the recorded outputs
C     of the original bit for bit: do not rearrange it.
      NBLOCK = 0
      SUMSQ = 0.0
      DO 30 I = L1, LN
         VALUE = F(I)
         WEIGHT = WF(I)
         NPOINT = 1
         DO 10 J = NBLOCK, 1, -1
            IF (Z(J) .LE. VALUE) GO TO 20
            WBOTH = WZ(J) + WEIGHT
            SUMSQ = SUMSQ + (Z(J) - VALUE)**2 * WEIGHT * WZ(J) / WBOTH
            VALUE = (WZ(J) * Z(J) + WEIGHT * VALUE) / WBOTH
            WEIGHT = WBOTH
            NPOINT = NPOINT + IW(J)
   10    CONTINUE
   20    NBLOCK = J + 1
         Z(NBLOCK) = VALUE
         WZ(NBLOCK) = WEIGHT
         IW(NBLOCK) = NPOINT
         SS(I) = SUMSQ
   30 CONTINUE
      IF (MODE .EQ. 0) RETURN

C     IAKNW(J) is the knot of block J in the unreversed order.
      BACKWD = IAKN(I1-1) .EQ. -1
      IFIRST = L1
      DO 50 J = 1, NBLOCK
         ILAST = IFIRST + IW(J) - 1
         IAKNW(J) = IFIRST
         IF (BACKWD) IAKNW(J) = MIRROR - ILAST
         PAR(IAKNW(J)) = 0.0
         SLACK = 0.0
         DO 40 I = IFIRST, ILAST
            Y(I) = Z(J)
            WY(I) = WZ(J)
            IF (I .GT. IFIRST .AND. BACKWD) THEN
               PAR(MIRROR+1-I) = -2.0 * SLACK
            ELSE IF (I .GT. IFIRST) THEN
               PAR(I) = 2.0 * SLACK
            END IF
            SLACK = SLACK + WF(I) * (F(I) - Z(J))
   40    CONTINUE
         IFIRST = ILAST + 1
   50 CONTINUE

      DO 70 J = 1, NBLOCK
         JBLOCK = J
         IF (BACKWD) JBLOCK = NBLOCK + 1 - J
         NK = NK + 1
         IAKN(NK) = IAKNW(JBLOCK)
         DO 60 I = 1, IW(JBLOCK) - 1
            NACT = NACT + 1
            IACT(NACT) = IAKNW(JBLOCK) + I
   60    CONTINUE
   70 CONTINUE
      END
