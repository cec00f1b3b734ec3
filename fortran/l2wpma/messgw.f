C     MESSGW prints message number LABEL on standard output.  The
C     numbers are the original's, and the words are ours (L2W-7).  For
C     silence, link fortran/quiet/messgw.f instead.
C
C     MODE    in   as L2WPMA returns it
C     I1, N   in   first and last data index
C     KSECTN  in   number of sections
C     NL, NU  in   last positions of L and U, as XTREMA returns them
C     LABEL   in   10 to 80 are the findings of TRIVIA, and 100 to 130
C                  those of L2WPMA.  1 says what MODE means.  1000, or
C                  any other value, adds the size of the problem, as at
C                  the head of the guide's Fig. 1.
      SUBROUTINE MESSGW(MODE, I1, N, KSECTN, NL, NU, LABEL)
      IMPLICIT NONE
      INTEGER MODE, I1, N, KSECTN, NL, NU, LABEL
      CHARACTER*60 TEXT

      TEXT = ' '
      IF (LABEL .EQ. 10) TEXT = 'KSECTN is less than 1'
      IF (LABEL .EQ. 15)
     +   TEXT = 'warning: KSECTN is not less than the number of data'
      IF (LABEL .EQ. 20) TEXT = 'there is only one data point'
      IF (LABEL .EQ. 60) TEXT = 'the data are monotonic already'
      IF (LABEL .EQ. 70) TEXT = 'KSECTN is 1, so the fit is monotonic'
      IF (LABEL .EQ. 80)
     +   TEXT = 'the data are monotonic, against the first section'
      IF (LABEL .EQ. 100) TEXT = 'the first section falls'
      IF (LABEL .EQ. 110) TEXT = 'the weights are made from X'
      IF (LABEL .EQ. 120) TEXT = 'TRIVIA has settled the problem'
      IF (LABEL .EQ. 130)
     +   TEXT = 'there are sections enough to turn at every extremum'
      IF (TEXT .NE. ' ') THEN
         WRITE (*, 10) TEXT
         IF (LABEL .NE. 120) RETURN
      END IF

      TEXT = 'not a status of L2WPMA'
      IF (MODE .EQ. 2) TEXT = 'the data are their own best fit'
      IF (MODE .EQ. 1) TEXT = 'a best fit was found'
      IF (MODE .EQ. 0) TEXT = 'no fit: KSECTN is less than 1'
      IF (MODE .EQ. -2) TEXT = 'no fit: N is less than I1'
      IF (MODE .EQ. -3) TEXT = 'no fit: bad weights or abscissae'
      IF (MODE .EQ. -4) TEXT = 'no fit: F is not finite'
      IF (MODE .EQ. -5) TEXT = 'no fit: the sum of squares overflows'
      WRITE (*, 20) MODE, TEXT
      IF (LABEL .NE. 1 .AND. LABEL .NE. 120)
     +   WRITE (*, 30) N - I1 + 1, KSECTN, NL - I1 + 1, NU - I1 + 1
   10 FORMAT (' L2WPMA: ', A)
   20 FORMAT (' L2WPMA, MODE =', I3, ': ', A48)
   30 FORMAT (' data points ', I10 / ' sections    ', I10 /
     +        ' local minima', I10 / ' local maxima', I10)
      END
