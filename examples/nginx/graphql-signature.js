// For njs. The subrequest carries the client's body, from memory or from nginx's temporary file.
async function sign(request) {
  const reply = await request.subrequest('/_graphql_signature');
  if (reply.status === 200) {
    request.variables.graphql_signature = reply.headersOut['x-graphql-signature'];
    request.variables.graphql_operation_type = reply.headersOut['x-graphql-operation-type'];
    request.variables.graphql_operation_name = reply.headersOut['x-graphql-operation-name'];
    request.variables.graphql_signature_error = reply.headersOut['x-graphql-signature-error'];
  }
  request.internalRedirect('@graphql');
}

export default { sign };
