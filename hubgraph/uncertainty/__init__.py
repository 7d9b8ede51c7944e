"""p-efficient points and probability sequences: numbers in, numbers out."""
