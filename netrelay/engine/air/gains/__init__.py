"""The air interface of ideal codes, which carries powers in place of samples."""
