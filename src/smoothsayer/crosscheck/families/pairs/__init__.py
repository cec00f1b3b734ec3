"""Cases in which every two options and traits of the input meet. A module for each method."""
