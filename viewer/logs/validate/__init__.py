"""The validate stage: drops bad rows and repairs the clock and the positions, in any convention."""
