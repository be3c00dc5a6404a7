"""More rows of the table of routes. Each module may have `page_routes(world)` and `api_routes(world)`."""
