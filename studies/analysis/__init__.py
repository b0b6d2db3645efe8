"""What a result depends on: local and global sensitivity, uncertainty, and the error of the grid."""
