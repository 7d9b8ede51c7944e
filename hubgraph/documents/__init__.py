"""The shape of each JSON document, which studies write and views read.

A key that a later release adds is `NotRequired`, because a result saved before it must still open.
"""
