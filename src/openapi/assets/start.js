SwaggerUIBundle({
  url: new URL("?file=openapi.json", location.href).href,
  dom_id: "#reference",
  deepLinking: true,
  validatorUrl: null,
});
