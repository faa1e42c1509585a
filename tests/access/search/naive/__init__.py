"""Search as the protos state it, in plain Python, one unit at a time.

It shares nothing with the service but the stem of a word and `chartrier.retention`.
"""
