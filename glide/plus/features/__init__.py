"""Step 2 of GLIDE+: columns become features. Scales, gaps and sites are settled here."""
