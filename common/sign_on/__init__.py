"""Single sign-on by OpenID Connect. Only `client` imports the library, and only a sign-on imports `client`."""
