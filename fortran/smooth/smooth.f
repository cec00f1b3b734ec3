C     SMOOTH finds the function F with the least integral of F''**2
C     among those for which the sum of ((Y(I) - F(X(I)))/DY(I))**2 is
C     at most S: a natural cubic spline (de Boor 1978, chapter XIV).
C     Its value is the sum reached, which may miss S by 1% (SMO-4).
C
C     The published argument list has no status.  A failure gives the
C     value -INFO, with INFO as in SMOOTX; no sum of squares is
C     negative.  Call SMOOTX itself to get P and the count of solves.
C
C     X       in    abscissae, strictly increasing
C     Y       in    ordinates
C     DY      in    uncertainties of Y, positive
C     NPOINT  in    number of points, at least 3
C     S       in    bound on the sum; unless S > 0, F interpolates
C     V       work
C     A       out   F, F', F'', F''' just right of X(I), in row I
      REAL FUNCTION SMOOTH(X, Y, DY, NPOINT, S, V, A)
      IMPLICIT NONE
      INTEGER NPOINT
      REAL X(NPOINT), Y(NPOINT), DY(NPOINT), S, V(NPOINT,7), A(NPOINT,4)
      INTEGER NSOLVE, INFO
      REAL SFP, P, C

      CALL SMOOTX(X, Y, DY, NPOINT, S, V, A, SFP, P, C, NSOLVE, INFO)
      SMOOTH = SFP
      IF (INFO .GT. 0) SMOOTH = REAL(-INFO)
      END
