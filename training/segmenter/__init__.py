"""Trains the U-Net that says what each pixel of a chart is."""
