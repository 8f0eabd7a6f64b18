"""Ho, Lee and Choi (2005), Practical Considerations in Managing Variable Annuities."""
