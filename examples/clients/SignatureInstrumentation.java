import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import graphql.ErrorType;
import graphql.ExecutionInput;
import graphql.ExecutionResult;
import graphql.GraphQLError;
import graphql.execution.instrumentation.Instrumentation;
import graphql.execution.instrumentation.InstrumentationContext;
import graphql.execution.instrumentation.InstrumentationState;
import graphql.execution.instrumentation.SimpleInstrumentationContext;
import graphql.execution.instrumentation.parameters.InstrumentationCreateStateParameters;
import graphql.execution.instrumentation.parameters.InstrumentationExecuteOperationParameters;
import graphql.execution.instrumentation.parameters.InstrumentationExecutionParameters;
import graphql.language.AstPrinter;
import graphql.language.Document;
import io.opentelemetry.api.trace.Span;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/**
 * Signs a graphql-java server's operations, and reports them to graphql-signature.
 *
 * <p>Copy this file into your package, add gson and opentelemetry-api, and wire it in:
 *
 * <pre>{@code
 * var signatures = new SignatureInstrumentation("http://127.0.0.1:7070");
 * GraphQL.newGraphQL(schema).instrumentation(signatures).build();
 *
 * // For each request, so that its client is known:
 * SignatureInstrumentation.Headers headers = request::getHeader;
 * input.graphQLContext(Map.of(SignatureInstrumentation.Headers.class, headers));
 * }</pre>
 *
 * <p>Call {@link #close} at shutdown to send the last reports. Data fetchers read {@link
 * #SIGNATURE} from the GraphQLContext. The active span gets the attribute
 * graphql_signature.signature. A new document's signature is fetched on the calling thread, so that
 * data fetchers keep their thread-locals.
 */
public final class SignatureInstrumentation implements Instrumentation, AutoCloseable {
  /** The key of the signature in the GraphQLContext. It is absent if there is no signature. */
  public static final String SIGNATURE = "graphqlSignature";

  /** Returns a header of the HTTP request, or null. */
  public interface Headers {
    String get(String name);
  }

  private static final Duration SIGN_TIMEOUT = Duration.ofMillis(500);
  private static final Duration REPORT_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration SHUTDOWN_RETRY = Duration.ofMillis(250);
  private static final int SHUTDOWN_TRIES = 8;
  private static final int MAX_CACHED = 1000;
  private static final int MAX_QUEUE_BYTES = 8_000_000;
  private static final int MAX_BODY_BYTES = 200_000;
  private static final List<String> CLIENT_HEADERS =
      List.of("apollographql-client", "graphql-client", "x-graphql-client");
  private static final System.Logger LOG = System.getLogger("graphql-signature");

  private final URI url;
  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final AtomicBoolean isDown = new AtomicBoolean();
  private final Set<String> loggedCauses = new HashSet<>();
  private final Map<UUID, String> cache =
      Collections.synchronizedMap(
          new LinkedHashMap<>(16, 0.75f, true) {
            @Override
            protected boolean removeEldestEntry(Map.Entry<UUID, String> eldest) {
              return size() > MAX_CACHED;
            }
          });
  private final ScheduledExecutorService sender =
      Executors.newSingleThreadScheduledExecutor(
          task -> {
            var thread = new Thread(task, "graphql-signature");
            thread.setDaemon(true);
            return thread;
          });

  // The queue's lock also guards the two counts.
  private final Queue<byte[]> queue = new ArrayDeque<>();
  private int queueBytes;
  private long dropped;

  private static final class Operation implements InstrumentationState {
    final long start = System.nanoTime();
    final Span span = Span.current();
    String query;
    boolean hasStarted;
    boolean isSubscription;
  }

  public SignatureInstrumentation(String url) {
    this.url = URI.create(url.endsWith("/") ? url : url + "/");
    sender.scheduleWithFixedDelay(this::flush, 1, 1, TimeUnit.SECONDS);
  }

  /** Sends the remaining reports, and waits a few seconds at most. */
  @Override
  public void close() {
    if (sender.isShutdown()) {
      return;
    }
    sender.execute(this::flushAtShutdown);
    sender.shutdown();
    try {
      sender.awaitTermination(REPORT_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public InstrumentationState createState(InstrumentationCreateStateParameters parameters) {
    return new Operation();
  }

  @Override
  public InstrumentationContext<ExecutionResult> beginExecution(
      InstrumentationExecutionParameters parameters, InstrumentationState state) {
    var operation = (Operation) state;
    var input = parameters.getExecutionInput();
    if (!input.getQuery().equals(ExecutionInput.PERSISTED_QUERY_MARKER)) {
      operation.query = input.getQuery();
    }
    // For a subscription, this completes when it starts.
    return SimpleInstrumentationContext.whenCompleted(
        (result, thrown) -> finish(operation, input, result));
  }

  /** A persisted query's text first shows here, unless its document is cached. */
  @Override
  public InstrumentationContext<Document> beginParse(
      InstrumentationExecutionParameters parameters, InstrumentationState state) {
    ((Operation) state).query = parameters.getQuery();
    return SimpleInstrumentationContext.noOp();
  }

  @Override
  public InstrumentationContext<ExecutionResult> beginExecuteOperation(
      InstrumentationExecuteOperationParameters parameters, InstrumentationState state) {
    var operation = (Operation) state;
    var context = parameters.getExecutionContext();
    if (operation.query == null) {
      operation.query = AstPrinter.printAst(context.getDocument());
    }
    operation.hasStarted = true;
    operation.isSubscription = context.isSubscriptionOperation();
    publish(operation, context.getExecutionInput());
    return SimpleInstrumentationContext.noOp();
  }

  private void publish(Operation operation, ExecutionInput input) {
    String signature = sign(requestOf(operation, input).toString().getBytes(UTF_8));
    if (!signature.isEmpty()) {
      input.getGraphQLContext().put(SIGNATURE, signature);
      operation.span.setAttribute("graphql_signature.signature", signature);
    }
  }

  private String sign(byte[] body) {
    var key = UUID.nameUUIDFromBytes(body);
    String signature = cache.get(key);
    // Only the sender finds out that the service is back, so no request waits twice.
    if (signature != null || isDown.get()) {
      return signature == null ? "" : signature;
    }
    // A trial is not counted. The operation counts once, when it is reported.
    var request =
        HttpRequest.newBuilder(url.resolve("signature"))
            .headers("Content-Type", "application/json", "x-graphql-signature-trial", "true")
            .timeout(SIGN_TIMEOUT);
    JsonObject reply = post(request, body);
    if (reply == null) {
      return "";
    }
    signature = reply.has("signature") ? reply.get("signature").getAsString() : "";
    cache.put(key, signature);
    return signature;
  }

  private static JsonObject requestOf(Operation operation, ExecutionInput input) {
    var request = new JsonObject();
    request.addProperty("query", operation.query);
    request.addProperty("operationName", input.getOperationName());
    return request;
  }

  private void finish(Operation operation, ExecutionInput input, ExecutionResult result) {
    List<GraphQLError> errors = result == null ? List.of() : result.getErrors();
    var errorType = errors.isEmpty() ? null : errors.get(0).getErrorType();
    if (operation.query == null) {
      // A persisted query's handshake is not an operation. A cached one that fails validation is,
      // but graphql-java does not show its document, so it can only be counted as lost.
      if (errorType == ErrorType.ValidationError) {
        synchronized (queue) {
          dropped++;
        }
      }
      return;
    }
    JsonObject record = requestOf(operation, input);
    record.addProperty("errors", result == null ? 1 : errors.size());
    if (!operation.isSubscription) {
      record.addProperty("duration_ms", (System.nanoTime() - operation.start) / 1000 / 1000.0);
    }
    if (errorType == ErrorType.InvalidSyntax) {
      record.addProperty("status", 400);
    }
    Headers headers = input.getGraphQLContext().getOrDefault(Headers.class, name -> null);
    for (String prefix : CLIENT_HEADERS) {
      String name = headers.get(prefix + "-name");
      if (name != null && !name.isEmpty()) {
        record.addProperty("client_name", name);
        record.addProperty("client_version", headers.get(prefix + "-version"));
        break;
      }
    }
    if (!operation.hasStarted) {
      publish(operation, input);
    }
    byte[] line = (record + "\n").getBytes(UTF_8);
    synchronized (queue) {
      if (queueBytes + line.length > MAX_QUEUE_BYTES) {
        dropped++;
      } else {
        queue.add(line);
        queueBytes += line.length;
      }
    }
  }

  private void flushAtShutdown() {
    for (int i = 0; i < SHUTDOWN_TRIES && !flush(); i++) {
      LockSupport.parkNanos(SHUTDOWN_RETRY.toNanos());
    }
  }

  /** Returns whether nothing is left to send. */
  private boolean flush() {
    while (sendBatch()) {}
    synchronized (queue) {
      return queue.isEmpty() && dropped == 0;
    }
  }

  /** Returns whether to send another at once. A failed batch stays queued. */
  private boolean sendBatch() {
    var body = new ByteArrayOutputStream();
    int count = 0;
    long lost;
    boolean hasMore;
    synchronized (queue) {
      for (byte[] line : queue) {
        if (count > 0 && body.size() + line.length > MAX_BODY_BYTES) {
          break;
        }
        body.writeBytes(line);
        count++;
      }
      lost = dropped;
      hasMore = count < queue.size();
    }
    if (count == 0 && lost == 0) {
      return false;
    }
    if (lost > 0) {
      body.writeBytes(("{\"graphql_signature_dropped\":" + lost + "}\n").getBytes(UTF_8));
    }
    var request =
        HttpRequest.newBuilder(url.resolve("outcomes"))
            .header("Content-Type", "application/x-ndjson")
            .timeout(REPORT_TIMEOUT);
    JsonObject reply = post(request, body.toByteArray());
    if (reply == null) {
      return false;
    }
    isDown.set(false);
    boolean isRefused = !reply.has("rejectedBy");
    synchronized (queue) {
      for (int i = 0; i < count; i++) {
        queueBytes -= queue.remove().length;
      }
      dropped += isRefused ? count : -lost;
    }
    var causes = isRefused ? Set.of("Refused") : reply.getAsJsonObject("rejectedBy").keySet();
    for (String cause : causes) {
      if (loggedCauses.add(cause)) {
        LOG.log(Level.WARNING, "graphql-signature rejected reports: " + cause);
      }
    }
    return hasMore;
  }

  /** Returns the reply, an empty object if it was refused for good, or null in an outage. */
  private JsonObject post(HttpRequest.Builder request, byte[] body) {
    try {
      request.POST(HttpRequest.BodyPublishers.ofByteArray(body));
      var response = http.send(request.build(), HttpResponse.BodyHandlers.ofString());
      int status = response.statusCode();
      if (status >= 500 || status == 429) {
        throw new IOException("HTTP " + status);
      }
      return status == 200
          ? JsonParser.parseString(response.body()).getAsJsonObject()
          : new JsonObject();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (IOException | RuntimeException e) {
      if (!isDown.getAndSet(true)) {
        LOG.log(Level.WARNING, "graphql-signature is unavailable: " + e);
      }
    }
    return null;
  }
}
