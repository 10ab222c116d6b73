// Usage: java Signature.java FILE [URL]
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;

public class Signature {
  public static void main(String[] args) throws Exception {
    String url = args.length > 1 ? args[1] : "http://127.0.0.1:7070";
    // With these two headers, no JSON library is needed.
    HttpRequest request = HttpRequest.newBuilder(URI.create(url + "/signature"))
        .header("Content-Type", "application/graphql")
        .header("Accept", "text/plain")
        .timeout(Duration.ofSeconds(5))
        .POST(HttpRequest.BodyPublishers.ofFile(Path.of(args[0])))
        .build();
    HttpResponse<String> reply = HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());

    if (reply.statusCode() != 200) {
      System.err.println(reply.body());
      System.exit(1);
    }
    System.out.println(reply.body().strip());
  }
}
