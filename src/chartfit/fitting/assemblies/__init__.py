"""One function of several charts: each is interpolated alone (parts), and they are joined as panels or a chain."""
