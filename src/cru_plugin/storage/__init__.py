"""What is kept in files: JSON documents, and finding the reader for a file."""
