"""The Pesaran-Pick threshold model of contagion, as estimated by Massacci (2006)."""
