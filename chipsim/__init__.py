"""chipsim"""
