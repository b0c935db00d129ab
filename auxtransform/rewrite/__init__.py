"""Plans, and the rewriters that add one variable each. Nothing here touches a file of output."""
