"""The comovement box of Cappiello, Gérard, Kadareja and Manganelli (2014)."""
