//! The upsu command: private set union of two files, on one machine or two.
