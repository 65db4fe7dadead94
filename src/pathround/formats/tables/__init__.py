"""Tables of edges and of vertices, and any network laid out as one."""
