C     L2WPMA (Demetriou 2007) minimises the sum of WF(I)*(Y(I)-F(I))**2
C     over I = I1..N, subject to Y having at most KSECTN monotonic
C     sections.  With n data and the set U of XTREMA, the work is
C     O(n*|U| + KSECTN*|U|**2), and O(n) for one or two sections.
C
C     The source declares REAL.  For double precision, compile it with
C     REAL promoted to 8 bytes (gfortran: -fdefault-real-8).
C     It reports its status on standard output, through MESSGW.
C
C     I1, N   in     first and last data index
C     X       in     abscissae, increasing, read for MODEWF 2 to 4;
C                    set to X(I) = I for MODEWF 5
C     F       in     data
C     WF      in/out weights, positive; written for MODEWF 1 to 5
C     MODEWF  in     1, 5: unit weights.  2, 3: proportional to the
C                    reciprocal of the gap on the left, or the right.
C                    4: trapezoidal.  Otherwise WF is used as given.
C     KSECTN  in/out number of sections; for MODE 2, those needed
C     IORDER  in     -1 if the first section falls; otherwise it rises
C     Y       out    the fit
C     WY      out    total weight of the block that holds each point
C     NK,IAKN out    IAKN(I1..NK) has the first index of each block,
C                    then N.  IAKN(I1-1) is scratch (L2W-8).
C     NACT,IACT out  IACT(1..NACT) has each I that shares a block with
C                    I-1.  Equal neighbours need not share one (L2W-10).
C     PAR     out    Lagrange multipliers, with PAR(I1) = 0 (L2W-8) and
C                    2*WF(I)*(Y(I)-F(I)) = PAR(I) - PAR(I+1) (L2W-9)
C     ITAU    out    ITAU(M,J) is the last turning point of the best M
C                    sections that end at IUPPER(J) for odd M, or at
C                    LOWER(J) for even M.  Only needed entries are set.
C     ITHETA  out    I1, the turning points, then N
C     MODE    out     1  success
C                     2  success: the data are their own fit
C                     0  KSECTN < 1
C                    The rest are ours (L2W-5), and leave no fit:
C                    -2  N < I1
C                    -3  a weight is not positive and finite, or X does
C                        not increase
C                    -4  F is not finite
C                    -5  the sum of squares overflows
C     SS      out    SS(N) is the least sum; the rest is scratch
C     G       out    the sums that belong to ITAU
C     LOWER, IUPPER, INDX  out, as XTREMA leaves them, unless TRIVIA
C                    has returned MODE 0 or 2
C     RG, FT, WFT, FTNEG, WY1, Z, WZ, IW, IAKNW  work space
C
C     Whatever I1 is, LOWER, IUPPER and RG need n/2+1 entries, and G
C     and ITAU as many columns (L2W-4).
      SUBROUTINE L2WPMA(I1, N, X, F, WF, MODEWF, KSECTN, IORDER,
     +   Y, WY, NK, IAKN, NACT, IACT, PAR, ITAU, ITHETA, MODE, SS, G,
     +   RG, LOWER, IUPPER, INDX, FT, WFT, FTNEG, WY1, Z, WZ, IW, IAKNW)
      IMPLICIT NONE
      INTEGER I1, N, MODEWF, KSECTN, IORDER, NK, NACT, MODE
      INTEGER IAKN(I1-1:*), IACT(*), ITAU(*), ITHETA(0:*), LOWER(I1:*),
     +   IUPPER(I1:*), INDX(I1:N), IW(*), IAKNW(*)
      REAL X(I1:*), F(I1:N), WF(I1:N), Y(I1:N), WY(I1:N), PAR(I1:N),
     +   SS(I1:N), G(*), RG(I1:*), FT(I1:N), WFT(I1:N), FTNEG(I1:N),
     +   WY1(I1:N), Z(*), WZ(*)

      CALL L2WFIT(I1, N, X, F, WF, MODEWF, KSECTN, IORDER,
     +   Y, WY, NK, IAKN, NACT, IACT, PAR, ITAU, ITHETA, MODE, SS, G,
     +   RG, LOWER, IUPPER, INDX, FT, WFT, FTNEG, WY1, Z, WZ, IW, IAKNW,
     +   I1 + (N - I1 + 1) / 2)
      END
