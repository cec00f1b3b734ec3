C     Connecting files.  The report fixes their names; here a caller can
C     name them by opening unit 1 (matrices, unformatted) or unit 3
C     (solution, formatted), so every argument list stays as published
C     (DSC-38).  An old program may use those units for files of its
C     own, which are neither written, moved nor closed (DSC-60).  Units
C     belong to the whole program: calls that use one must not overlap.

C     DSOPEN connects IUNIT, which must be free, to the file NAME, and
C     creates it if CREATE is true.  IERR is 0 or 13.
      SUBROUTINE DSOPEN(IUNIT, NAME, CREATE, IERR)
      IMPLICIT NONE
      INTEGER IUNIT, IERR
      CHARACTER*(*) NAME
      LOGICAL CREATE

      CALL DSLINK(IUNIT, NAME, IUNIT .NE. 1, CREATE, IERR)
      END

C     DSLINK is DSOPEN for any unit, with TEXT for a formatted file.
      SUBROUTINE DSLINK(IUNIT, NAME, TEXT, CREATE, IERR)
      IMPLICIT NONE
      INTEGER IUNIT, IERR, IOS
      CHARACTER*(*) NAME
      CHARACTER*11 FORM, STATUS
      LOGICAL TEXT, CREATE, TAKEN

      IERR = 13
      INQUIRE (IUNIT, OPENED=TAKEN, IOSTAT=IOS)
      IF (IOS .NE. 0) RETURN
      IF (TAKEN) RETURN
      FORM = 'UNFORMATTED'
      IF (TEXT) FORM = 'FORMATTED'
      STATUS = 'OLD'
      IF (CREATE) STATUS = 'UNKNOWN'
      OPEN (IUNIT, FILE=NAME, FORM=FORM, STATUS=STATUS, IOSTAT=IOS)
      IF (IOS .EQ. 0) IERR = 0
      END

C     DSCLOS frees IUNIT.
      SUBROUTINE DSCLOS(IUNIT)
      IMPLICIT NONE
      INTEGER IUNIT, IOS

      CLOSE (IUNIT, IOSTAT=IOS)
      END

C     DSFILE finds the file of matrices (HOME = 1) or of the solution
C     (HOME = 3), to write if SAVING and otherwise to read.  It is the
C     file on unit HOME if that is meant for us, or else the one with
C     the report's name.
C
C     IUNIT   out  its unit, rewound
C     OPENED  out  whether the unit is ours, and is to be closed
C     IERR    out  0, 11, 12 or 13
      SUBROUTINE DSFILE(HOME, SAVING, IUNIT, OPENED, IERR)
      IMPLICIT NONE
      INTEGER HOME, IUNIT, IERR
      LOGICAL SAVING, OPENED
      INTEGER EMPTY, OURS, MIXED, OTHER, UNFIT
      PARAMETER (EMPTY = 0, OURS = 1, MIXED = 2, OTHER = 3, UNFIT = 4)
      INTEGER HOLDS, HOLDER, IOS, DSHOLD
      CHARACTER*11 NAME, FORM, ACCESS, ACTION, PLACE
      LOGICAL TEXT, TAKEN, EXISTS, MEANT
      EXTERNAL DSHOLD

      TEXT = HOME .NE. 1
      NAME = 'splmatrix'
      IF (TEXT) NAME = 'splsol'
      OPENED = .FALSE.
      IUNIT = HOME
      IERR = 13
      INQUIRE (FILE=NAME, EXIST=EXISTS, NUMBER=HOLDER, ERR=20)
      INQUIRE (HOME, OPENED=TAKEN, FORM=FORM, ACCESS=ACCESS,
     +   ACTION=ACTION, POSITION=PLACE, ERR=20)
      HOLDS = UNFIT
      IF (TAKEN .AND. ACCESS .NE. 'DIRECT' .AND.
     +   (TEXT .EQV. FORM .EQ. 'FORMATTED')) HOLDS = DSHOLD(HOME, TEXT)

      IF (SAVING) THEN
C        New matrices are proved by reading them.
         MEANT = HOLDS .LE. OURS .AND. (ACTION .EQ. 'READWRITE' .OR.
     +      TEXT .AND. ACTION .EQ. 'WRITE')
      ELSE
C        While the caller adds to a file, later saves have gone to NAME.
         MEANT = HOLDS .EQ. OURS .OR. HOLDS .EQ. MIXED .AND.
     +      (.NOT. EXISTS .OR. PLACE .EQ. 'REWIND' .OR.
     +       PLACE .EQ. 'ASIS')
      END IF
      IF (MEANT) THEN
         REWIND (HOME, ERR=20)
         IERR = 0
         RETURN
      END IF

      IF (SAVING .AND. HOLDER .NE. -1) THEN
C        Even a file with the report's name may be the caller's.
         IF (DSHOLD(HOLDER, TEXT) .GT. OURS) RETURN
      ELSE IF (.NOT. (SAVING .OR. EXISTS)) THEN
         IF (HOLDS .EQ. EMPTY) IERR = 11
         IF (HOLDS .EQ. OTHER) IERR = 12
         RETURN
      END IF
      DO 10 IUNIT = 10, 9999
         INQUIRE (IUNIT, OPENED=TAKEN, IOSTAT=IOS)
         IF (IOS .NE. 0 .OR. TAKEN) GO TO 10
         CALL DSLINK(IUNIT, NAME, TEXT, SAVING, IERR)
         OPENED = IERR .EQ. 0
         RETURN
   10 CONTINUE
   20 RETURN
      END

C     DSPRIN tells whether QPFC can print on IUNIT and destroy nothing:
C     a line written before the end of a file cuts off the rest.
      LOGICAL FUNCTION DSPRIN(IUNIT)
      IMPLICIT NONE
      INTEGER IUNIT, LENGTH, IOS
      CHARACTER*12 FORM, ACCESS, ACTION, LINE
      LOGICAL TAKEN

      INQUIRE (IUNIT, OPENED=TAKEN, FORM=FORM, ACCESS=ACCESS,
     +   ACTION=ACTION, SIZE=LENGTH, IOSTAT=IOS)
      DSPRIN = IOS .EQ. 0 .AND. .NOT. TAKEN
      IF (IOS .NE. 0 .OR. .NOT. TAKEN) RETURN
      IF (FORM .NE. 'FORMATTED' .OR. ACCESS .EQ. 'DIRECT' .OR.
     +   ACTION .EQ. 'READ') RETURN
      DSPRIN = ACTION .EQ. 'WRITE' .OR. LENGTH .LE. 0
      IF (DSPRIN) RETURN
      READ (IUNIT, '(A)', IOSTAT=IOS) LINE
      IF (IOS .GT. 0) RETURN
C     The lines of an earlier run may go.
      DSPRIN = IOS .LT. 0
      IF (IOS .EQ. 0) DSPRIN = LINE .EQ. ' QPFC  n*lam' .OR.
     +   LINE .EQ. '   iteration'
      BACKSPACE (IUNIT, IOSTAT=IOS)
      END
