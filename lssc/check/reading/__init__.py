"""How an answer comes in: from whatever a student gave to exact values, or to a refusal."""
