"""Fits the confidences of GLIDE+ on tables with a known answer, and checks them on sources that were held out."""
