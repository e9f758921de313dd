"""The docs' tables and pictures: python -m tools.tables [GROUP...]"""
