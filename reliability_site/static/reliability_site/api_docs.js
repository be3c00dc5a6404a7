"use strict";

const swagger = document.getElementById("swagger");
SwaggerUIBundle({
  url: swagger.dataset.schema,
  domNode: swagger,
  docExpansion: "none",
  validatorUrl: null,
  syntaxHighlight: false,
  requestInterceptor: (request) => {
    request.headers["X-CSRFToken"] = swagger.dataset.csrf;
    return request;
  },
});
