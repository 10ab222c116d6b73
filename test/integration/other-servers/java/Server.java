import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import graphql.ExecutionInput;
import graphql.ExecutionResult;
import graphql.GraphQL;
import graphql.execution.preparsed.persisted.ApolloPersistedQuerySupport;
import graphql.execution.preparsed.persisted.InMemoryPersistedQueryCache;
import graphql.schema.idl.RuntimeWiring;
import graphql.schema.idl.SchemaGenerator;
import graphql.schema.idl.SchemaParser;
import graphql.schema.idl.TypeRuntimeWiring;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.sdk.trace.ReadableSpan;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import io.opentelemetry.sdk.trace.export.SpanExporter;
import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Executors;
import java.util.concurrent.Flow;
import java.util.concurrent.SubmissionPublisher;
import java.util.stream.IntStream;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** Usage: java Server SERVICE_URL SCHEMA_FILE. graphql-java has no transport, so this adds one. */
public final class Server {
  private static final Gson GSON = new GsonBuilder().serializeNulls().create();
  // Without a processor, the SDK records no spans.
  private static final Tracer TRACER =
      SdkTracerProvider.builder()
          .addSpanProcessor(SimpleSpanProcessor.create(SpanExporter.composite()))
          .build()
          .get("server");

  private record Request(
      String query,
      String operationName,
      Map<String, Object> variables,
      Map<String, Object> extensions) {}

  private Server() {}

  public static void main(String[] args) throws IOException {
    var wiring =
        RuntimeWiring.newRuntimeWiring()
            .type("Query", Server::wireQuery)
            .type("Subscription", type -> type.dataFetcher("count", env -> count()))
            .build();
    var schema =
        new SchemaGenerator()
            .makeExecutableSchema(new SchemaParser().parse(new File(args[1])), wiring);
    var signatures = new SignatureInstrumentation(args[0]);
    var persisted =
        new ApolloPersistedQuerySupport(new InMemoryPersistedQueryCache(new HashMap<>()));
    var graphql =
        GraphQL.newGraphQL(schema)
            .instrumentation(signatures)
            .preparsedDocumentProvider(persisted)
            .build();

    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.setExecutor(Executors.newCachedThreadPool());
    server.createContext("/graphql", exchange -> handle(graphql, exchange));
    server.start();
    Runtime.getRuntime().addShutdownHook(new Thread(signatures::close));
    System.out.println("listening at http://127.0.0.1:" + server.getAddress().getPort());
  }

  private static TypeRuntimeWiring.Builder wireQuery(TypeRuntimeWiring.Builder type) {
    var attribute = AttributeKey.stringKey("graphql_signature.signature");
    return type.dataFetcher("hello", env -> "hi " + env.getArgument("name"))
        .dataFetcher(
            "slow",
            env -> {
              Thread.sleep(250);
              return 1;
            })
        .dataFetcher(
            "broken",
            env -> {
              throw new IOException("broken");
            })
        .dataFetcher(
            "signature", env -> env.getGraphQlContext().get(SignatureInstrumentation.SIGNATURE))
        .dataFetcher(
            "spanAttribute", env -> ((ReadableSpan) Span.current()).getAttribute(attribute));
  }

  private static Publisher<Integer> count() {
    Flow.Publisher<Integer> numbers =
        subscriber -> {
          var publisher = new SubmissionPublisher<Integer>();
          publisher.subscribe(subscriber);
          IntStream.of(1, 2, 3).forEach(publisher::submit);
        };
    return FlowAdapters.toPublisher(numbers);
  }

  private static void handle(GraphQL graphql, HttpExchange exchange) throws IOException {
    var request =
        GSON.fromJson(new String(exchange.getRequestBody().readAllBytes(), UTF_8), Request.class);
    SignatureInstrumentation.Headers headers = exchange.getRequestHeaders()::getFirst;
    var input =
        ExecutionInput.newExecutionInput(
                Objects.requireNonNullElse(request.query(), ExecutionInput.PERSISTED_QUERY_MARKER))
            .operationName(request.operationName())
            .variables(Objects.requireNonNullElse(request.variables(), Map.of()))
            .extensions(Objects.requireNonNullElse(request.extensions(), Map.of()))
            .graphQLContext(Map.of(SignatureInstrumentation.Headers.class, headers));
    var scope = TRACER.spanBuilder("request").startSpan().makeCurrent();
    try (scope) {
      ExecutionResult result = graphql.execute(input);
      if (result.getData() instanceof Publisher<?>) {
        stream(result.getData(), exchange);
        return;
      }
      byte[] body = GSON.toJson(result.toSpecification()).getBytes(UTF_8);
      exchange.getResponseHeaders().set("Content-Type", "application/json");
      exchange.sendResponseHeaders(200, body.length);
      exchange.getResponseBody().write(body);
      exchange.close();
    }
  }

  /** Sends a subscription's results as server-sent events. */
  private static void stream(Publisher<ExecutionResult> results, HttpExchange exchange)
      throws IOException {
    exchange.getResponseHeaders().set("Content-Type", "text/event-stream");
    exchange.sendResponseHeaders(200, 0);
    results.subscribe(
        new Subscriber<>() {
          @Override
          public void onSubscribe(Subscription subscription) {
            subscription.request(Long.MAX_VALUE);
          }

          @Override
          public void onNext(ExecutionResult result) {
            String event = "event: next\ndata: " + GSON.toJson(result.toSpecification()) + "\n\n";
            try {
              exchange.getResponseBody().write(event.getBytes(UTF_8));
              exchange.getResponseBody().flush();
            } catch (IOException e) {
              onError(e);
            }
          }

          @Override
          public void onError(Throwable error) {
            exchange.close();
          }

          @Override
          public void onComplete() {
            exchange.close();
          }
        });
  }
}
