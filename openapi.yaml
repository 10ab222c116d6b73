openapi: 3.1.0
info:
  title: graphql-signature
  version: 0.4.0
  description: Reduces a GraphQL operation to a canonical text and hashes it.
  license:
    name: MIT
    identifier: MIT
components:
  schemas:
    OperationRequest:
      type: object
      properties:
        document:
          type:
            - string
            - "null"
          description: The GraphQL document. Required, unless there is `query` or an id.
        query:
          type:
            - string
            - "null"
          description: Another name for `document`.
        documentId:
          type:
            - string
            - "null"
          description: The id of a persisted document, with or without `sha256:`. If the
            request also has a text, the text is signed.
        operationName:
          type:
            - string
            - "null"
          description: The operation to take from a document that has several. Empty is no
            name.
        algorithm:
          type:
            - string
            - "null"
          enum:
            - structural
            - merged
            - bluejay
            - apollo
            - typed
            - apollo-enhanced
            - null
          description: The service's DEFAULT_ALGORITHM unless given.
        lenient:
          type:
            - boolean
            - "null"
          description: Also read syntax that only some servers take, with the warning
            `NonstandardSyntax`. A standard document gives the same result
            either way, and one that still cannot be read gets the strict error.
        coordinates:
          type:
            - boolean
            - "null"
          description: Also give `coordinates` and `deprecated`. Needs SCHEMA_PATH.
      description: Send only one of `document` and `query`. Null counts as absent, and
        types are never coerced. Other keys are ignored, so a GraphQL request
        can be forwarded untouched. A key in another letter case, such as
        `Query`, is used only if the request would fail without it.
      examples:
        - document: "query Me { user(id: 7) { name } }"
    SignatureResult:
      type: object
      required:
        - signature
        - algorithm
        - operationType
        - operationName
      properties:
        signature:
          type: string
          pattern: ^[0-9a-f]{64}$
          description: The BLAKE3 hash of the normalized text.
        algorithm:
          type: string
          enum:
            - structural
            - merged
            - bluejay
            - apollo
            - typed
            - apollo-enhanced
        operationType:
          type: string
          enum:
            - query
            - mutation
            - subscription
        operationName:
          type:
            - string
            - "null"
          description: The chosen operation's own name.
        apolloId:
          type: string
          description: "Under Apollo's algorithms: the operation's ID in Apollo's reports.
            It is the hex SHA-1 of `# `, the operation's name or `-`, a line
            feed, and the text."
        coordinates:
          type: array
          items:
            type: string
          description: "If asked for: the fields and arguments that it uses, sorted. A
            field counts on the type that it is written on. `__typename`,
            introspection, directives, input fields, enum values and whatever
            the schema lacks are left out."
        deprecated:
          type: array
          items:
            type: string
          description: Those of them that are deprecated.
        warnings:
          type: array
          items:
            type: object
            required:
              - code
              - message
            properties:
              code:
                type: string
                enum:
                  - UnknownFragment
                  - FragmentCycle
                  - DuplicateFragment
                  - UnspecifiedOrder
                  - NonstandardSyntax
              message:
                type: string
          minItems: 1
          maxItems: 20
          description: >-
            What is odd in the parts that the operation reaches:


            - `UnknownFragment`: A spread names no definition.

            - `FragmentCycle`: A fragment is spread within itself.

            - `DuplicateFragment`: A spread names several definitions.

            - `NonstandardSyntax`: Some part of the document needed `lenient`.

            - `UnspecifiedOrder`: Under `bluejay`, the crate may order the
            selections differently.
    Problem:
      type: object
      required:
        - code
        - detail
        - status
        - title
      properties:
        code:
          type: string
          enum:
            - InvalidRequest
            - SyntaxError
            - NotExecutable
            - ConflictingOperations
            - Forbidden
            - NotFound
            - MethodNotAllowed
            - RequestTimeout
            - BodyTooLarge
            - UnsupportedMediaType
            - OperationNotFound
            - AmbiguousOperation
            - NoOperations
            - PersistedQueryOnly
            - LimitExceeded
            - HeadersTooLarge
            - InternalError
            - ShuttingDown
            - Overloaded
          description: >-
            A stable code, for programs:


            - `InvalidRequest`: The body is empty or malformed, or a field is
            missing or has a wrong value.

            - `SyntaxError`: The document breaks the grammar. See `locations`.

            - `NotExecutable`: The document holds a definition or extension of a
            schema. See `locations`.

            - `ConflictingOperations`: Two parts of the request give different
            documents, ids or operation names.

            - `Forbidden`: The caller may not read the table of operations. See
            OPERATIONS_ACCESS.

            - `NotFound`: There is no such route or operation.

            - `MethodNotAllowed`: The `Allow` header has the methods of this
            route.

            - `RequestTimeout`: The request did not arrive within
            REQUEST_TIMEOUT_MS.

            - `BodyTooLarge`: The body is over MAX_BODY_BYTES, or a batch of
            outcomes over OUTCOMES_MAX_BYTES, before or after decompression.

            - `UnsupportedMediaType`: The content type, charset or content
            encoding is not one that the service reads.

            - `OperationNotFound`: No operation has the name in `operationName`.
            See `operations`.

            - `AmbiguousOperation`: The document has several operations, and the
            request names none. See `operations`.

            - `NoOperations`: The document has only fragments or comments.

            - `PersistedQueryOnly`: The request has no text, only a hash or id
            that is not known.

            - `LimitExceeded`: The operation is too deep or too large, or the
            batch is.

            - `HeadersTooLarge`: The URL and headers are over 96 KiB.

            - `InternalError`: A bug made this request fail, or ended the worker
            thread while it ran. The service's log has the stack.

            - `ShuttingDown`: The service is stopping. Only `/readyz` gives
            this.

            - `Overloaded`: Too many large requests or outcomes are waiting. Try
            again after `Retry-After`.
        detail:
          type: string
          description: The cause and what to do about it, for people.
        status:
          type: integer
        title:
          type: string
        locations:
          type: array
          items:
            type: object
            required:
              - line
              - column
            properties:
              line:
                type: integer
              column:
                type: integer
        operations:
          type: array
          items:
            type: string
          maxItems: 100
          description: The names the document has.
      description: An RFC 9457 problem.
    NormalizeResult:
      type: object
      required:
        - signature
        - algorithm
        - operationType
        - operationName
        - normalized
      properties:
        signature:
          type: string
          pattern: ^[0-9a-f]{64}$
          description: The BLAKE3 hash of the normalized text.
        algorithm:
          type: string
          enum:
            - structural
            - merged
            - bluejay
            - apollo
            - typed
            - apollo-enhanced
        operationType:
          type: string
          enum:
            - query
            - mutation
            - subscription
        operationName:
          type:
            - string
            - "null"
          description: The chosen operation's own name.
        apolloId:
          type: string
          description: "Under Apollo's algorithms: the operation's ID in Apollo's reports.
            It is the hex SHA-1 of `# `, the operation's name or `-`, a line
            feed, and the text."
        coordinates:
          type: array
          items:
            type: string
          description: "If asked for: the fields and arguments that it uses, sorted. A
            field counts on the type that it is written on. `__typename`,
            introspection, directives, input fields, enum values and whatever
            the schema lacks are left out."
        deprecated:
          type: array
          items:
            type: string
          description: Those of them that are deprecated.
        warnings:
          type: array
          items:
            type: object
            required:
              - code
              - message
            properties:
              code:
                type: string
                enum:
                  - UnknownFragment
                  - FragmentCycle
                  - DuplicateFragment
                  - UnspecifiedOrder
                  - NonstandardSyntax
              message:
                type: string
          minItems: 1
          maxItems: 20
          description: >-
            What is odd in the parts that the operation reaches:


            - `UnknownFragment`: A spread names no definition.

            - `FragmentCycle`: A fragment is spread within itself.

            - `DuplicateFragment`: A spread names several definitions.

            - `NonstandardSyntax`: Some part of the document needed `lenient`.

            - `UnspecifiedOrder`: Under `bluejay`, the crate may order the
            selections differently.
        normalized:
          type: string
          description: The text that was hashed.
    Health:
      type: object
      required:
        - status
      properties:
        status:
          type: string
          enum:
            - ok
    CoprocessorRequest:
      type: object
      required:
        - version
        - stage
      properties:
        version:
          type: integer
        stage:
          type: string
        id:
          type:
            - string
            - "null"
          description: The router's id for the client's request.
        control:
          type: string
          description: The router sends `continue`. It is not read.
        body:
          description: A string at RouterRequest, an object at SupergraphRequest.
        path:
          type: string
          description: Send this at RouterRequest, because a GET request has its operation
            there.
        context:
          type: object
          required:
            - entries
          properties:
            entries:
              type: object
              properties: {}
              additionalProperties: true
      examples:
        - version: 1
          stage: SupergraphRequest
          control: continue
          id: request-1
          body:
            query: "query Me { user(id: 7) { name } }"
          context:
            entries: {}
    CoprocessorReply:
      type: object
      required:
        - version
        - stage
      properties:
        version:
          type: integer
        stage:
          type: string
        id:
          type:
            - string
            - "null"
          description: The router's id for the client's request.
        control:
          type: string
          enum:
            - continue
        context:
          type: object
          required:
            - entries
          properties:
            entries:
              type: object
              properties: {}
              additionalProperties: true
    Client:
      type: object
      required:
        - name
        - version
        - count
        - lastSeen
        - outcomes
        - failures
        - timed
        - totalMs
      properties:
        name:
          type: string
        version:
          type:
            - string
            - "null"
        otherVersions:
          type: boolean
          description: Marks the row for the versions of this name that have no row of
            their own.
        count:
          type: integer
        lastSeen:
          type:
            - string
            - "null"
          format: date-time
          description: Its latest request.
        outcomes:
          type:
            - integer
            - "null"
          description: The records that say whether the request failed, from
            `outcomesSince` on. Null without a record.
        failures:
          type:
            - integer
            - "null"
          description: Those of them that failed, from `outcomesSince` on. Null without a
            record.
        timed:
          type:
            - integer
            - "null"
          description: The records with a duration, from `outcomesSince` on. Null without
            a record.
        totalMs:
          type:
            - number
            - "null"
          description: The sum of the durations, from `outcomesSince` on. Null without a
            record.
        batched:
          type: integer
          description: The records in which it was one of several items in a batch. Their
            HTTP status counts, but their time and GraphQL errors belong to no
            single operation.
    Gap:
      type: object
      required:
        - from
        - until
        - cause
      properties:
        from:
          type:
            - string
            - "null"
          format: date-time
          description: Its start.
        until:
          type:
            - string
            - "null"
          format: date-time
          description: Its end.
        cause:
          type: string
          enum:
            - DataLost
            - ClockJump
            - Crashed
            - ReplicaSilent
            - Stopped
            - NoRecords
            - NotObserved
          description: >-
            Why:


            - `DataLost`: Redis lost data, as when it is emptied, fails over or
            is restored from a snapshot.

            - `ClockJump`: The clock jumped.

            - `Crashed`: The service was killed, or could not save its file.

            - `ReplicaSilent`: A replica stopped writing to Redis without
            shutting down.

            - `Stopped`: The service was stopped for over a minute.

            - `NoRecords`: The log has no request for a day or more.

            - `NotObserved`: Nothing is known of this time.
    OperationEntry:
      type: object
      required:
        - signature
        - algorithm
        - operationType
        - names
        - count
        - firstSeen
        - summary
        - lastSeen
        - clients
        - outcomes
        - failures
        - timed
        - totalMs
        - medianMs
        - p95Ms
        - p99Ms
      properties:
        signature:
          type: string
          pattern: ^[0-9a-f]{64}$
          description: The BLAKE3 hash of the normalized text.
        algorithm:
          type:
            - string
            - "null"
          enum:
            - structural
            - merged
            - bluejay
            - apollo
            - typed
            - apollo-enhanced
            - null
          description: Null only for a signature that a log had without its text.
        operationType:
          type:
            - string
            - "null"
          enum:
            - query
            - mutation
            - subscription
            - null
        names:
          type: array
          items:
            type: string
          maxItems: 5
          description: The five names that clients gave it most often, the commonest first.
        count:
          type: integer
          description: Its requests, with each item of a batch. It can be too low, but
            never too high.
        firstSeen:
          type:
            - string
            - "null"
          format: date-time
          description: When it entered the table.
        summary:
          type: string
          description: Its top-level fields.
        lastSeen:
          type:
            - string
            - "null"
          format: date-time
          description: Its latest request.
        clients:
          type: array
          items:
            $ref: "#/components/schemas/Client"
          description: The busiest first. Requests that named no client are not listed.
            Names and versions are cut at 64 characters.
        otherClients:
          type: object
          required:
            - count
            - lastSeen
          properties:
            count:
              type: integer
            lastSeen:
              type:
                - string
                - "null"
              format: date-time
              description: Their latest request.
          description: The requests of the clients that are too rare to be listed.
        lastSeenWithoutClient:
          type:
            - string
            - "null"
          format: date-time
          description: Its latest request that named no client. It is left out if all did.
        outcomes:
          type:
            - integer
            - "null"
          description: The records that say whether the request failed, from
            `outcomesSince` on. Null without a record.
        failures:
          type:
            - integer
            - "null"
          description: Those of them that failed, from `outcomesSince` on. Null without a
            record.
        timed:
          type:
            - integer
            - "null"
          description: The records with a duration, from `outcomesSince` on. Null without
            a record.
        totalMs:
          type:
            - number
            - "null"
          description: The sum of the durations, from `outcomesSince` on. Null without a
            record.
        batched:
          type: integer
          description: The records in which it was one of several items in a batch. Their
            HTTP status counts, but their time and GraphQL errors belong to no
            single operation.
        medianMs:
          type:
            - number
            - "null"
          description: The median duration, within 5%, from `outcomesSince` on. Null
            without a record.
        p95Ms:
          type:
            - number
            - "null"
          description: The 95th percentile, within 5%, from `outcomesSince` on. Null
            without a record.
        p99Ms:
          type:
            - number
            - "null"
          description: The 99th percentile, within 5%, from `outcomesSince` on. Null
            without a record.
        change:
          type: string
          enum:
            - new
            - slower
          description: "`new` if it first came in the last hour, after at least five
            minutes without it. `slower` if its median is over a fifth above
            `medianMsBefore`, and by more than chance explains. In `digest`,
            both compare with `--since`."
        medianMsBefore:
          type: number
          description: Its median in the rest of the last two hours, or in the report of
            `--since`.
        verdict:
          type: string
          enum:
            - used
            - possibly-used
          description: "With `coordinate`: whether this operation uses it."
        way:
          type: string
          enum:
            - selected
            - interface
            - argument
            - result
            - key
            - requires
          description: >-
            With `coordinate`, how this operation uses it:


            - `selected`: The operation names it.

            - `interface`: The operation selects the field on an interface, such
            as `Item.title` for `Book.title`, or the reverse for an
            `@interfaceObject`.

            - `argument`: The operation passes an argument whose values can hold
            the input field or enum value.

            - `result`: The operation selects a field whose values can be the
            enum value.

            - `key`: An Apollo Federation router may fetch the field for a
            `@key`.

            - `requires`: An Apollo Federation router may fetch the field for a
            `@requires` or a `@fromContext`.
        via:
          type: string
          description: The coordinate through which this operation possibly uses it.
    OperationList:
      type: object
      required:
        - since
        - total
        - other
        - operations
      properties:
        scope:
          type: string
          enum:
            - replica
            - all
          description: Whose figures these are. It is `replica` whenever Redis was not read.
        since:
          type:
            - string
            - "null"
          format: date-time
          description: The end of the last gap, or the start. The table has every request
            from this time on.
        outcomesSince:
          type:
            - string
            - "null"
          format: date-time
          description: The durations and failures cover the time from this until now. It
            is null if there are none.
        ignoredParameters:
          type: array
          items:
            type: string
          description: The URL's parameters that this route does not have.
        total:
          type: integer
          description: Signed requests, with each item of a batch.
        other:
          type: integer
          description: Those whose operation is not in this list.
        verdict:
          type: string
          enum:
            - used
            - possibly-used
            - unknown
            - unused
          description: With `coordinate`. Only `unused` means that it may be removed.
        clients:
          type: array
          items:
            $ref: "#/components/schemas/Client"
          description: "With `coordinate`: the clients of all the operations that may use
            it."
        otherClients:
          type: object
          required:
            - count
            - lastSeen
          properties:
            count:
              type: integer
            lastSeen:
              type:
                - string
                - "null"
              format: date-time
              description: Their latest request.
          description: The requests of the clients that are too rare to be listed.
        window:
          type: object
          required:
            - from
            - until
          properties:
            from:
              type:
                - string
                - "null"
              format: date-time
              description: With `days`, that long before `until`. Otherwise it is `since`.
            until:
              type:
                - string
                - "null"
              format: date-time
              description: Its end.
            days:
              type: number
          description: The time that a verdict is about.
        coverage:
          type: number
          description: The share of the window that was observed, from 0 to 1.
        requests:
          type: integer
          description: The signed requests in the window. This and the counts below are
            rounded outwards to whole days.
        gaps:
          type: array
          items:
            $ref: "#/components/schemas/Gap"
          description: The times in which requests may have been missed. With `days`, only
            those in the window.
        unaccounted:
          type: integer
          description: The requests that may have run, but whose fields are not known.
        unaccountedBy:
          type: object
          additionalProperties:
            type: integer
          description: >-
            The same requests, by cause. A cause is an error code or one of
            these:


            - `PersistedQueryOnly`: The request had only an unknown id. It stops
            counting when its text arrives. Name your manifests in
            PERSISTED_DOCUMENTS or --persisted.

            - `NoDocument`: The request had an `operationName` but no document,
            seems to have had an id in its URL's path, or was a POST whose body
            the gateway did not forward.

            - `NotInTable`: The table was full and dropped the operation. Raise
            OPERATIONS_MAX.

            - `UnknownSelection`: The operation selects a field of this name on
            a type that the schema does not define, such as a generated one. Or
            it reaches a directive that names the field and is not understood,
            such as a connector.

            - `NoText`: Only the signature is known. For `digest`, give
            `--operations`.

            - `UnknownSignature`: An outcome came for a signature that the table
            lacks. With Redis, ask with `scope=all`, where it stops counting if
            any replica signs the operation within two hours. A full table is
            another cause, and can count a request twice. Raise OPERATIONS_MAX
            on every replica.

            - `NoTime`: The log has no time for the request, so it cannot be
            placed in a window of `days`. Give `--time`.

            - `TextTruncated`: The text is over 32 KiB.

            - `NoStructuralText`: An entry of `typed` keeps up to 8 `structural`
            texts, and the request had another or an unknown one.

            - `NonstandardSyntax`: The request was refused for syntax that some
            servers accept. Send it with `lenient`.

            - `BodyTooLarge`: The body was too large. Raise MAX_BODY_BYTES, and
            Envoy's `max_request_bytes`.

            - `Overloaded`: The service was too busy to sign the request. Add
            replicas, or limit the rate at the gateway.

            - `ConnectionClosed`: The request did not reach the service whole.

            - `GatewayError`: The gateway logged that the service did not
            answer.

            - `RecordsLost`: The request may have been among outcomes that the
            service refused, or that a server had to drop.

            - `BodyNotLogged`: A request to a GraphQL endpoint was logged
            without its text. Log the body or the signature.

            - `QueryLogOff`: Hasura logged the request without its text. Turn
            its `query-log` on.

            - `DamagedRecord`: The log record's JSON is cut or damaged.

            - `LineTooLong`: The log record is over 4 MiB.

            - `DamagedRequest`: The request cannot be parsed, and seems to have
            been cut or altered by the logger.

            - `UnreadText`: The log has a request in plain text, after another
            on the same line, or under a key that `--field` must name.

            - `MissingFragments`: A span's document lacks its fragments, as
            graphql-java's do. Log the request or its signature.
        allowedUnaccounted:
          type: integer
          description: How many of them `maxUnaccounted` allows.
        invalid:
          type: integer
          description: The requests that did not run, such as those with syntax errors.
        invalidBy:
          type: object
          additionalProperties:
            type: integer
          description: The same requests, by error code. `RefusedByServer` is for those
            whose outcome had a status of 4xx.
        lastSeenByCause:
          type: object
          additionalProperties:
            type:
              - string
              - "null"
            format: date-time
            description: When a request of that cause last came.
        ignoredClients:
          type: array
          items:
            type: string
          description: The clients whose uses were left out.
        incomplete:
          type: array
          items:
            type: string
          description: >-
            Why an unknown number of requests may be missing:


            - `RedisUnavailable`: Redis cannot be read, so this shows only one
            replica. Its log has the cause.

            - `RedisWriteFailed`: Redis refuses this replica's figures. Its log
            has the cause.

            - `ReplicaSilent`: A replica stopped writing to Redis in the last 15
            minutes, without shutting down. It was killed, or it cannot reach
            Redis. A question with `days` counts this as a gap instead.

            - `RedisDataDamaged`: Something else has written to the service's
            keys in Redis. Delete those keys.

            - `ClockSkew`: A replica's clock is more than five minutes from this
            one's. Synchronize the clocks.

            - `InputFailed`: An input could not be read to its end. The command
            printed why.
        shortfalls:
          type: array
          items:
            type: string
            enum:
              - NoRequests
              - TooShort
              - Unaccounted
              - Incomplete
          description: >-
            Nothing is `unused` unless this is empty. It says what the evidence
            lacks:


            - `NoRequests`: No signed request came in that time.

            - `TooShort`: Less than 99% of the window was observed.

            - `Unaccounted`: More requests could not be examined than are
            allowed.

            - `Incomplete`: An unknown number of requests is missing.
        operations:
          type: array
          items:
            $ref: "#/components/schemas/OperationEntry"
    OperationReport:
      type: object
      required:
        - format
        - version
        - algorithm
        - source
        - since
        - until
        - lines
        - total
        - totalMs
        - other
        - window
        - coverage
        - requests
        - gaps
        - unaccounted
        - unaccountedBy
        - allowedUnaccounted
        - invalid
        - invalidBy
        - lastSeenByCause
        - shortfalls
        - evidence
        - operations
      properties:
        format:
          type: string
          enum:
            - graphql-signature-digest
        version:
          type: integer
          description: Fields may be added within a version.
        algorithm:
          type:
            - string
            - "null"
          enum:
            - structural
            - merged
            - bluejay
            - apollo
            - typed
            - apollo-enhanced
            - null
          description: DEFAULT_ALGORITHM. Each operation has its own too.
        source:
          type: array
          items:
            type: string
          description: The names of the logs, or the service's `scope`.
        scope:
          type: string
          enum:
            - replica
            - all
          description: Whose figures these are. It is `replica` whenever Redis was not read.
        since:
          type:
            - string
            - "null"
          format: date-time
          description: The end of the last gap, or the start. The table has every request
            from this time on.
        outcomesSince:
          type:
            - string
            - "null"
          format: date-time
          description: The durations and failures cover the time from this until now. It
            is null if there are none.
        ignoredParameters:
          type: array
          items:
            type: string
          description: The URL's parameters that this route does not have.
        until:
          type:
            - string
            - "null"
          format: date-time
          description: When the report was made, or the time of a log's last signed request.
        timeline:
          type: object
          required:
            - start
            - stepSeconds
            - requests
            - totalMs
            - failures
          properties:
            start:
              type: string
              format: date-time
              description: When the first step begins.
            stepSeconds:
              type: number
            requests:
              type: array
              items:
                type: integer
            totalMs:
              type: array
              items:
                type: number
            failures:
              type: array
              items:
                type: integer
          description: At most 120 steps. It is left out if no request has a time.
        lines:
          type: object
          required:
            - signed
            - failed
            - passedOver
            - overlong
          properties:
            signed:
              type: integer
            failed:
              type: integer
              description: Their request could not be signed.
            passedOver:
              type: integer
              description: No request was taken from them.
            overlong:
              type: integer
              description: Those of `passedOver` that were too long to read.
          description: A log's lines. For the service, each request counts as a line.
        total:
          type: integer
          description: The signed requests.
        totalMs:
          type:
            - number
            - "null"
          description: The sum of their durations.
        other:
          type: object
          required:
            - count
            - share
            - totalMs
          properties:
            count:
              type: integer
            share:
              type: number
              description: Of the total time if there are durations, and otherwise of the
                requests.
            totalMs:
              type:
                - number
                - "null"
          description: The signed requests whose operation is not listed.
        window:
          type: object
          required:
            - from
            - until
          properties:
            from:
              type:
                - string
                - "null"
              format: date-time
              description: With `days`, that long before `until`. Otherwise it is `since`.
            until:
              type:
                - string
                - "null"
              format: date-time
              description: Its end.
            days:
              type: number
          description: The time that a verdict is about.
        coverage:
          type: number
          description: The share of the window that was observed, from 0 to 1.
        requests:
          type: integer
          description: The signed requests in the window. This and the counts below are
            rounded outwards to whole days.
        gaps:
          type: array
          items:
            $ref: "#/components/schemas/Gap"
          description: The times in which requests may have been missed. With `days`, only
            those in the window.
        unaccounted:
          type: integer
          description: The requests that may have run, but whose fields are not known.
        unaccountedBy:
          type: object
          additionalProperties:
            type: integer
          description: >-
            The same requests, by cause. A cause is an error code or one of
            these:


            - `PersistedQueryOnly`: The request had only an unknown id. It stops
            counting when its text arrives. Name your manifests in
            PERSISTED_DOCUMENTS or --persisted.

            - `NoDocument`: The request had an `operationName` but no document,
            seems to have had an id in its URL's path, or was a POST whose body
            the gateway did not forward.

            - `NotInTable`: The table was full and dropped the operation. Raise
            OPERATIONS_MAX.

            - `UnknownSelection`: The operation selects a field of this name on
            a type that the schema does not define, such as a generated one. Or
            it reaches a directive that names the field and is not understood,
            such as a connector.

            - `NoText`: Only the signature is known. For `digest`, give
            `--operations`.

            - `UnknownSignature`: An outcome came for a signature that the table
            lacks. With Redis, ask with `scope=all`, where it stops counting if
            any replica signs the operation within two hours. A full table is
            another cause, and can count a request twice. Raise OPERATIONS_MAX
            on every replica.

            - `NoTime`: The log has no time for the request, so it cannot be
            placed in a window of `days`. Give `--time`.

            - `TextTruncated`: The text is over 32 KiB.

            - `NoStructuralText`: An entry of `typed` keeps up to 8 `structural`
            texts, and the request had another or an unknown one.

            - `NonstandardSyntax`: The request was refused for syntax that some
            servers accept. Send it with `lenient`.

            - `BodyTooLarge`: The body was too large. Raise MAX_BODY_BYTES, and
            Envoy's `max_request_bytes`.

            - `Overloaded`: The service was too busy to sign the request. Add
            replicas, or limit the rate at the gateway.

            - `ConnectionClosed`: The request did not reach the service whole.

            - `GatewayError`: The gateway logged that the service did not
            answer.

            - `RecordsLost`: The request may have been among outcomes that the
            service refused, or that a server had to drop.

            - `BodyNotLogged`: A request to a GraphQL endpoint was logged
            without its text. Log the body or the signature.

            - `QueryLogOff`: Hasura logged the request without its text. Turn
            its `query-log` on.

            - `DamagedRecord`: The log record's JSON is cut or damaged.

            - `LineTooLong`: The log record is over 4 MiB.

            - `DamagedRequest`: The request cannot be parsed, and seems to have
            been cut or altered by the logger.

            - `UnreadText`: The log has a request in plain text, after another
            on the same line, or under a key that `--field` must name.

            - `MissingFragments`: A span's document lacks its fragments, as
            graphql-java's do. Log the request or its signature.
        allowedUnaccounted:
          type: integer
          description: How many of them `maxUnaccounted` allows.
        invalid:
          type: integer
          description: The requests that did not run, such as those with syntax errors.
        invalidBy:
          type: object
          additionalProperties:
            type: integer
          description: The same requests, by error code. `RefusedByServer` is for those
            whose outcome had a status of 4xx.
        lastSeenByCause:
          type: object
          additionalProperties:
            type:
              - string
              - "null"
            format: date-time
            description: When a request of that cause last came.
        ignoredClients:
          type: array
          items:
            type: string
          description: The clients whose uses were left out.
        incomplete:
          type: array
          items:
            type: string
          description: >-
            Why an unknown number of requests may be missing:


            - `RedisUnavailable`: Redis cannot be read, so this shows only one
            replica. Its log has the cause.

            - `RedisWriteFailed`: Redis refuses this replica's figures. Its log
            has the cause.

            - `ReplicaSilent`: A replica stopped writing to Redis in the last 15
            minutes, without shutting down. It was killed, or it cannot reach
            Redis. A question with `days` counts this as a gap instead.

            - `RedisDataDamaged`: Something else has written to the service's
            keys in Redis. Delete those keys.

            - `ClockSkew`: A replica's clock is more than five minutes from this
            one's. Synchronize the clocks.

            - `InputFailed`: An input could not be read to its end. The command
            printed why.
        shortfalls:
          type: array
          items:
            type: string
            enum:
              - NoRequests
              - TooShort
              - Unaccounted
              - Incomplete
          description: >-
            Nothing is `unused` unless this is empty. It says what the evidence
            lacks:


            - `NoRequests`: No signed request came in that time.

            - `TooShort`: Less than 99% of the window was observed.

            - `Unaccounted`: More requests could not be examined than are
            allowed.

            - `Incomplete`: An unknown number of requests is missing.
        evidence:
          type: object
          required:
            - from
            - gaps
            - counts
            - incomplete
          properties:
            from:
              type: integer
              minimum: 0
              maximum: 8000000000000000
            gaps:
              type: array
              items:
                type: object
                required:
                  - from
                  - until
                  - cause
                properties:
                  from:
                    type: integer
                    minimum: 0
                    maximum: 8000000000000000
                  until:
                    type: integer
                    minimum: 0
                    maximum: 8000000000000000
                  cause:
                    type: string
                    enum:
                      - DataLost
                      - ClockJump
                      - Crashed
                      - ReplicaSilent
                      - Stopped
                      - NoRecords
                      - NotObserved
            counts:
              type: array
              items:
                type: object
                required:
                  - cause
                  - code
                  - count
                  - lastSeen
                properties:
                  cause:
                    type: string
                    pattern: ^[A-Za-z]{1,40}$
                  code:
                    type: string
                    pattern: ^(?:[A-Za-z]{0,40}|-)$
                  count:
                    type: integer
                    minimum: 0
                    maximum: 8000000000000000
                  lastSeen:
                    type: integer
                    minimum: 0
                    maximum: 8000000000000000
            incomplete:
              type: array
              items:
                type: string
                pattern: ^\w+$
          description: What `check` needs to judge another window. Its times are in
            milliseconds since 1970.
        deprecated:
          type: array
          items:
            type: object
            required:
              - coordinate
              - reason
              - verdict
              - count
              - operationCount
              - clients
              - operations
            properties:
              coordinate:
                type: string
              reason:
                type: string
              verdict:
                type: string
                enum:
                  - used
                  - possibly-used
                  - unknown
                  - unused
              count:
                type: integer
                description: Its requests, with each item of a batch. It can be too low, but
                  never too high.
              operationCount:
                type: integer
              clients:
                type: array
                items:
                  $ref: "#/components/schemas/Client"
                description: The busiest first. Requests that named no client are not listed.
                  Names and versions are cut at 64 characters.
              otherClients:
                type: object
                required:
                  - count
                  - lastSeen
                properties:
                  count:
                    type: integer
                  lastSeen:
                    type:
                      - string
                      - "null"
                    format: date-time
                    description: Their latest request.
                description: The requests of the clients that are too rare to be listed.
              operations:
                type: array
                items:
                  type: object
                  required:
                    - signature
                    - names
                    - count
                    - way
                  properties:
                    signature:
                      type: string
                      pattern: ^[0-9a-f]{64}$
                      description: The BLAKE3 hash of the normalized text.
                    names:
                      type: array
                      items:
                        type: string
                      maxItems: 5
                      description: The five names that clients gave it most often, the commonest
                        first.
                    count:
                      type: integer
                      description: Its requests, with each item of a batch. It can be too low, but
                        never too high.
                    way:
                      type: string
                      enum:
                        - selected
                        - interface
                        - argument
                        - result
                        - key
                        - requires
                    via:
                      type: string
          description: "With a schema: the deprecated members that may be in use, the
            busiest first."
        deprecatedNotSeen:
          type: array
          items:
            type: object
            required:
              - coordinate
              - reason
              - verdict
            properties:
              coordinate:
                type: string
              reason:
                type: string
              verdict:
                type: string
                enum:
                  - used
                  - possibly-used
                  - unknown
                  - unused
          description: The other deprecated members.
        gone:
          type: array
          items:
            type: object
            required:
              - signature
              - names
              - summary
              - count
              - medianMs
            properties:
              signature:
                type: string
                pattern: ^[0-9a-f]{64}$
                description: The BLAKE3 hash of the normalized text.
              names:
                type: array
                items:
                  type: string
                maxItems: 5
                description: The five names that clients gave it most often, the commonest
                  first.
              summary:
                type: string
                description: Its top-level fields.
              count:
                type: integer
                description: Its requests, with each item of a batch. It can be too low, but
                  never too high.
              medianMs:
                type:
                  - number
                  - "null"
                description: The median duration, within 5%, from `outcomesSince` on. Null
                  without a record.
          description: "With `digest --since`: the operations that only the old report has."
        operations:
          type: array
          items:
            type: object
            required:
              - signature
              - algorithm
              - operationType
              - names
              - count
              - firstSeen
              - summary
              - lastSeen
              - clients
              - outcomes
              - failures
              - timed
              - totalMs
              - medianMs
              - p95Ms
              - p99Ms
              - share
              - normalized
            properties:
              signature:
                type: string
                pattern: ^[0-9a-f]{64}$
                description: The BLAKE3 hash of the normalized text.
              algorithm:
                type:
                  - string
                  - "null"
                enum:
                  - structural
                  - merged
                  - bluejay
                  - apollo
                  - typed
                  - apollo-enhanced
                  - null
                description: Null only for a signature that a log had without its text.
              operationType:
                type:
                  - string
                  - "null"
                enum:
                  - query
                  - mutation
                  - subscription
                  - null
              names:
                type: array
                items:
                  type: string
                maxItems: 5
                description: The five names that clients gave it most often, the commonest
                  first.
              count:
                type: integer
                description: Its requests, with each item of a batch. It can be too low, but
                  never too high.
              firstSeen:
                type:
                  - string
                  - "null"
                format: date-time
                description: When it entered the table.
              summary:
                type: string
                description: Its top-level fields.
              lastSeen:
                type:
                  - string
                  - "null"
                format: date-time
                description: Its latest request.
              clients:
                type: array
                items:
                  $ref: "#/components/schemas/Client"
                description: The busiest first. Requests that named no client are not listed.
                  Names and versions are cut at 64 characters.
              otherClients:
                type: object
                required:
                  - count
                  - lastSeen
                properties:
                  count:
                    type: integer
                  lastSeen:
                    type:
                      - string
                      - "null"
                    format: date-time
                    description: Their latest request.
                description: The requests of the clients that are too rare to be listed.
              lastSeenWithoutClient:
                type:
                  - string
                  - "null"
                format: date-time
                description: Its latest request that named no client. It is left out if all did.
              outcomes:
                type:
                  - integer
                  - "null"
                description: The records that say whether the request failed, from
                  `outcomesSince` on. Null without a record.
              failures:
                type:
                  - integer
                  - "null"
                description: Those of them that failed, from `outcomesSince` on. Null without a
                  record.
              timed:
                type:
                  - integer
                  - "null"
                description: The records with a duration, from `outcomesSince` on. Null without
                  a record.
              totalMs:
                type:
                  - number
                  - "null"
                description: The sum of the durations, from `outcomesSince` on. Null without a
                  record.
              batched:
                type: integer
                description: The records in which it was one of several items in a batch. Their
                  HTTP status counts, but their time and GraphQL errors belong
                  to no single operation.
              medianMs:
                type:
                  - number
                  - "null"
                description: The median duration, within 5%, from `outcomesSince` on. Null
                  without a record.
              p95Ms:
                type:
                  - number
                  - "null"
                description: The 95th percentile, within 5%, from `outcomesSince` on. Null
                  without a record.
              p99Ms:
                type:
                  - number
                  - "null"
                description: The 99th percentile, within 5%, from `outcomesSince` on. Null
                  without a record.
              change:
                type: string
                enum:
                  - new
                  - slower
                description: "`new` if it first came in the last hour, after at least five
                  minutes without it. `slower` if its median is over a fifth
                  above `medianMsBefore`, and by more than chance explains. In
                  `digest`, both compare with `--since`."
              medianMsBefore:
                type: number
                description: Its median in the rest of the last two hours, or in the report of
                  `--since`.
              share:
                type: number
                description: Of the total time if there are durations, and otherwise of the
                  requests.
              partial:
                type: boolean
                description: The table was full before it got its entry, so its figures may be
                  too low.
              histogram:
                type: array
                items:
                  type: array
                  items:
                    type: number
                description: Pairs of an upper bound in milliseconds and a count.
              normalized:
                type:
                  - string
                  - "null"
                description: Its text, without values.
              truncated:
                type: boolean
                description: Whether the text was cut at 32 KiB.
              structural:
                type: array
                items:
                  type: string
                description: Under `typed`, the `structural` texts that have this signature.
      description: "`digest --json` prints this format too. Its durations and failures
        cover the whole log, and what the log does not tell is null, such as the
        times."
    OperationDetail:
      type: object
      required:
        - since
        - signature
        - algorithm
        - operationType
        - names
        - count
        - firstSeen
        - summary
        - lastSeen
        - clients
        - outcomes
        - failures
        - timed
        - totalMs
        - medianMs
        - p95Ms
        - p99Ms
        - periods
        - normalized
      properties:
        scope:
          type: string
          enum:
            - replica
            - all
          description: Whose figures these are. It is `replica` whenever Redis was not read.
        since:
          type:
            - string
            - "null"
          format: date-time
          description: The end of the last gap, or the start. The table has every request
            from this time on.
        outcomesSince:
          type:
            - string
            - "null"
          format: date-time
          description: The durations and failures cover the time from this until now. It
            is null if there are none.
        ignoredParameters:
          type: array
          items:
            type: string
          description: The URL's parameters that this route does not have.
        incomplete:
          type: array
          items:
            type: string
          description: >-
            Why an unknown number of requests may be missing:


            - `RedisUnavailable`: Redis cannot be read, so this shows only one
            replica. Its log has the cause.

            - `RedisWriteFailed`: Redis refuses this replica's figures. Its log
            has the cause.

            - `ReplicaSilent`: A replica stopped writing to Redis in the last 15
            minutes, without shutting down. It was killed, or it cannot reach
            Redis. A question with `days` counts this as a gap instead.

            - `RedisDataDamaged`: Something else has written to the service's
            keys in Redis. Delete those keys.

            - `ClockSkew`: A replica's clock is more than five minutes from this
            one's. Synchronize the clocks.

            - `InputFailed`: An input could not be read to its end. The command
            printed why.
        signature:
          type: string
          pattern: ^[0-9a-f]{64}$
          description: The BLAKE3 hash of the normalized text.
        algorithm:
          type:
            - string
            - "null"
          enum:
            - structural
            - merged
            - bluejay
            - apollo
            - typed
            - apollo-enhanced
            - null
          description: Null only for a signature that a log had without its text.
        operationType:
          type:
            - string
            - "null"
          enum:
            - query
            - mutation
            - subscription
            - null
        names:
          type: array
          items:
            type: string
          maxItems: 5
          description: The five names that clients gave it most often, the commonest first.
        count:
          type: integer
          description: Its requests, with each item of a batch. It can be too low, but
            never too high.
        firstSeen:
          type:
            - string
            - "null"
          format: date-time
          description: When it entered the table.
        summary:
          type: string
          description: Its top-level fields.
        lastSeen:
          type:
            - string
            - "null"
          format: date-time
          description: Its latest request.
        clients:
          type: array
          items:
            $ref: "#/components/schemas/Client"
          description: The busiest first. Requests that named no client are not listed.
            Names and versions are cut at 64 characters.
        otherClients:
          type: object
          required:
            - count
            - lastSeen
          properties:
            count:
              type: integer
            lastSeen:
              type:
                - string
                - "null"
              format: date-time
              description: Their latest request.
          description: The requests of the clients that are too rare to be listed.
        lastSeenWithoutClient:
          type:
            - string
            - "null"
          format: date-time
          description: Its latest request that named no client. It is left out if all did.
        outcomes:
          type:
            - integer
            - "null"
          description: The records that say whether the request failed, from
            `outcomesSince` on. Null without a record.
        failures:
          type:
            - integer
            - "null"
          description: Those of them that failed, from `outcomesSince` on. Null without a
            record.
        timed:
          type:
            - integer
            - "null"
          description: The records with a duration, from `outcomesSince` on. Null without
            a record.
        totalMs:
          type:
            - number
            - "null"
          description: The sum of the durations, from `outcomesSince` on. Null without a
            record.
        batched:
          type: integer
          description: The records in which it was one of several items in a batch. Their
            HTTP status counts, but their time and GraphQL errors belong to no
            single operation.
        medianMs:
          type:
            - number
            - "null"
          description: The median duration, within 5%, from `outcomesSince` on. Null
            without a record.
        p95Ms:
          type:
            - number
            - "null"
          description: The 95th percentile, within 5%, from `outcomesSince` on. Null
            without a record.
        p99Ms:
          type:
            - number
            - "null"
          description: The 99th percentile, within 5%, from `outcomesSince` on. Null
            without a record.
        change:
          type: string
          enum:
            - new
            - slower
          description: "`new` if it first came in the last hour, after at least five
            minutes without it. `slower` if its median is over a fifth above
            `medianMsBefore`, and by more than chance explains. In `digest`,
            both compare with `--since`."
        medianMsBefore:
          type: number
          description: Its median in the rest of the last two hours, or in the report of
            `--since`.
        periods:
          type: array
          items:
            type: object
            required:
              - start
              - requests
              - outcomes
              - failures
              - medianMs
              - p95Ms
            properties:
              start:
                type: string
                format: date-time
              requests:
                type: integer
              outcomes:
                type:
                  - integer
                  - "null"
              failures:
                type:
                  - integer
                  - "null"
              medianMs:
                type:
                  - number
                  - "null"
              p95Ms:
                type:
                  - number
                  - "null"
          description: Its figures for each five minutes that were observed in the last
            two hours, the oldest first. In periods before the last three, only
            the busiest fifth of OPERATIONS_MAX keep their figures, and at least
            1,000.
        normalized:
          type: string
          description: For an algorithm that keeps values, the `structural` text.
        truncated:
          type: boolean
          description: Whether the text was cut at 32 KiB.
        deprecated:
          type: array
          items:
            type: object
            required:
              - coordinate
              - reason
              - verdict
            properties:
              coordinate:
                type: string
              reason:
                type: string
              verdict:
                type: string
                enum:
                  - used
                  - possibly-used
          description: "With a schema: the deprecated members that it may use."
    OutcomeRecord:
      type: object
      properties:
        graphql_signature:
          type: string
          description: As a signing route gave it. The request is not counted again.
        query:
          type: string
          description: The document, in place of a signature. The request is then signed
            and counted.
        operationName:
          type: string
        duration_ms:
          type: number
          description: It is ignored for a batch of several items, for a subscription, and
            if it is over a day.
        status:
          type: integer
          description: The HTTP status. 400 or above, and 0 for no response, are failures.
        errors:
          type: integer
          description: The number of GraphQL errors. True, false or the list itself work
            too.
        client_name:
          type: string
        client_version:
          type: string
        graphql_signature_error:
          type: string
          description: A gateway's error code. With a status of 4xx, that request stops
            being unaccounted.
        graphql_signature_dropped:
          type: integer
          description: "In a record of its own: how many reports the sender had to drop.
            They count as unaccounted."
      description: The other keys that `digest --duration auto` understands work too.
    OutcomeCounts:
      type: object
      required:
        - accepted
        - rejected
        - rejectedBy
      properties:
        accepted:
          type: integer
        rejected:
          type: integer
        rejectedBy:
          type: object
          properties:
            Unmatched:
              type: integer
              description: The signature is not in this replica's table. With Redis, every
                signature is accepted.
            NoSignature:
              type: integer
              description: The record has neither a request nor a whole signature in lower
                case.
            NotSigned:
              type: integer
              description: The request could not be signed. One body can have 10,000 different
                signatures and 2,000 persisted ids. Its documents that expand to
                far more than their length share 40 times MAX_SELECTIONS. Past
                these limits, send smaller bodies.
            NoOutcome:
              type: integer
              description: The record has a signature, but no usable duration, status, errors
                or client.
            Unreadable:
              type: integer
              description: The record is not a JSON object, or is over 4 MiB.
            Overloaded:
              type: integer
              description: The record came by syslog while the queue was full. Only `/metrics`
                shows this.
    OtlpLogsRequest:
      type: object
      properties:
        resourceLogs:
          type: array
          items:
            type: object
            properties: {}
            additionalProperties: true
      examples:
        - resourceLogs:
            - scopeLogs:
                - logRecords:
                    - attributes:
                        - key: graphql.document
                          value:
                            stringValue: "query Me { user(id: 7) { name } }"
                        - key: duration_ms
                          value:
                            doubleValue: 12.5
    OtlpLogsReply:
      type: object
      properties:
        partialSuccess:
          type: object
          required:
            - rejectedLogRecords
            - errorMessage
          properties:
            rejectedLogRecords:
              type: string
            errorMessage:
              type: string
    OtlpStatus:
      type: object
      required:
        - code
        - message
      properties:
        code:
          type: integer
        message:
          type: string
      description: A `google.rpc.Status`.
paths:
  /signature:
    post:
      operationId: signature
      summary: An operation's signature
      tags:
        - Signatures
      description: >-
        The body may also be an array, as on the batch route, or one of these:


        | Content type | Read as |

        | --- | --- |

        | `application/graphql` | the document itself, or JSON if it starts with
        `[` or `{"` |

        | `multipart/form-data` | JSON from the part `operations` or `_json`,
        and other parts as a form. Files are skipped, unless one named
        `document` or `query` is all there is. |

        | none, `text/plain`, `application/octet-stream`,
        `application/x-www-form-urlencoded` | JSON, a form or an upload if it
        starts like one, and otherwise the document. Only the first 1,000 pairs
        of a form are read. |


        With `Accept: text/plain` the result is bare, and the codes of any
        warnings are in the header `x-graphql-signature-warnings`.


        A request with the header `x-graphql-signature-trial`, such as the
        playground's, is not counted in the table of operations.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OperationRequest"
      parameters:
        - schema:
            type: string
          in: query
          name: operationName
          required: false
          description: The operation to take from a document that has several. Empty is no
            name. The body's value wins.
        - schema:
            type: string
            enum:
              - structural
              - merged
              - bluejay
              - apollo
              - typed
              - apollo-enhanced
          in: query
          name: algorithm
          required: false
          description: The service's DEFAULT_ALGORITHM unless given. The body's value wins.
        - schema:
            type: boolean
          in: query
          name: lenient
          required: false
          description: Also read syntax that only some servers take, with the warning
            `NonstandardSyntax`. A standard document gives the same result
            either way, and one that still cannot be read gets the strict error.
            The body's value wins.
        - schema:
            type: boolean
          in: query
          name: coordinates
          required: false
          description: Also give `coordinates` and `deprecated`. Needs SCHEMA_PATH. The
            body's value wins.
      responses:
        "200":
          description: The result.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SignatureResult"
              example:
                signature: 63b0e889d2f9e5142f45d218110bebf700aacab5f99aa05eeed355f7c76c8d74
                algorithm: structural
                operationType: query
                operationName: Me
        "400":
          description: "`InvalidRequest`, `SyntaxError`, `NotExecutable`,
            `ConflictingOperations`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: SyntaxError
                detail: "Syntax Error: Expected Name, found <EOF>."
                status: 400
                title: Bad Request
                locations:
                  - line: 1
                    column: 4
        "408":
          description: "`RequestTimeout`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: RequestTimeout
                detail: The cause, and what to do about it.
                status: 408
                title: Request Timeout
        "413":
          description: "`BodyTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: BodyTooLarge
                detail: The cause, and what to do about it.
                status: 413
                title: Content Too Large
        "415":
          description: "`UnsupportedMediaType`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: UnsupportedMediaType
                detail: The cause, and what to do about it.
                status: 415
                title: Unsupported Media Type
        "422":
          description: "`OperationNotFound`, `AmbiguousOperation`, `NoOperations`,
            `PersistedQueryOnly`, `LimitExceeded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: AmbiguousOperation
                detail: The document has 2 operations. Choose one with operationName.
                status: 422
                title: Unprocessable Content
                operations:
                  - A
                  - B
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
        "500":
          description: "`InternalError`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: InternalError
                detail: The cause, and what to do about it.
                status: 500
                title: Internal Server Error
        "503":
          description: "`ShuttingDown`, `Overloaded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: ShuttingDown
                detail: The cause, and what to do about it.
                status: 503
                title: Service Unavailable
  /normalize:
    post:
      operationId: normalize
      summary: The signature and the text behind it
      tags:
        - Signatures
      description: >-
        The body may also be an array, as on the batch route, or one of these:


        | Content type | Read as |

        | --- | --- |

        | `application/graphql` | the document itself, or JSON if it starts with
        `[` or `{"` |

        | `multipart/form-data` | JSON from the part `operations` or `_json`,
        and other parts as a form. Files are skipped, unless one named
        `document` or `query` is all there is. |

        | none, `text/plain`, `application/octet-stream`,
        `application/x-www-form-urlencoded` | JSON, a form or an upload if it
        starts like one, and otherwise the document. Only the first 1,000 pairs
        of a form are read. |


        With `Accept: text/plain` the result is bare, and the codes of any
        warnings are in the header `x-graphql-signature-warnings`.


        A request with the header `x-graphql-signature-trial`, such as the
        playground's, is not counted in the table of operations.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OperationRequest"
      parameters:
        - schema:
            type: string
          in: query
          name: operationName
          required: false
          description: The operation to take from a document that has several. Empty is no
            name. The body's value wins.
        - schema:
            type: string
            enum:
              - structural
              - merged
              - bluejay
              - apollo
              - typed
              - apollo-enhanced
          in: query
          name: algorithm
          required: false
          description: The service's DEFAULT_ALGORITHM unless given. The body's value wins.
        - schema:
            type: boolean
          in: query
          name: lenient
          required: false
          description: Also read syntax that only some servers take, with the warning
            `NonstandardSyntax`. A standard document gives the same result
            either way, and one that still cannot be read gets the strict error.
            The body's value wins.
        - schema:
            type: boolean
          in: query
          name: coordinates
          required: false
          description: Also give `coordinates` and `deprecated`. Needs SCHEMA_PATH. The
            body's value wins.
      responses:
        "200":
          description: The result.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/NormalizeResult"
              example:
                signature: 63b0e889d2f9e5142f45d218110bebf700aacab5f99aa05eeed355f7c76c8d74
                algorithm: structural
                operationType: query
                operationName: Me
                normalized: query{user(id:){name}}
        "400":
          description: "`InvalidRequest`, `SyntaxError`, `NotExecutable`,
            `ConflictingOperations`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: SyntaxError
                detail: "Syntax Error: Expected Name, found <EOF>."
                status: 400
                title: Bad Request
                locations:
                  - line: 1
                    column: 4
        "408":
          description: "`RequestTimeout`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: RequestTimeout
                detail: The cause, and what to do about it.
                status: 408
                title: Request Timeout
        "413":
          description: "`BodyTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: BodyTooLarge
                detail: The cause, and what to do about it.
                status: 413
                title: Content Too Large
        "415":
          description: "`UnsupportedMediaType`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: UnsupportedMediaType
                detail: The cause, and what to do about it.
                status: 415
                title: Unsupported Media Type
        "422":
          description: "`OperationNotFound`, `AmbiguousOperation`, `NoOperations`,
            `PersistedQueryOnly`, `LimitExceeded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: AmbiguousOperation
                detail: The document has 2 operations. Choose one with operationName.
                status: 422
                title: Unprocessable Content
                operations:
                  - A
                  - B
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
        "500":
          description: "`InternalError`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: InternalError
                detail: The cause, and what to do about it.
                status: 500
                title: Internal Server Error
        "503":
          description: "`ShuttingDown`, `Overloaded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: ShuttingDown
                detail: The cause, and what to do about it.
                status: 503
                title: Service Unavailable
  /signature/batch:
    post:
      operationId: signatureBatch
      summary: The signatures of many operations
      tags:
        - Signatures
      description: The texts of the persisted ids in one batch may total at most four
        times MAX_BODY_BYTES.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: array
              items:
                $ref: "#/components/schemas/OperationRequest"
              maxItems: 1000
            example:
              - document: "query Me { user(id: 7) { name } }"
              - query: "{ a"
              - query: query A { a } query B { b }
      parameters:
        - schema:
            type: string
          in: query
          name: operationName
          required: false
          description: The operation to take from a document that has several. Empty is no
            name. The body's value wins.
        - schema:
            type: string
            enum:
              - structural
              - merged
              - bluejay
              - apollo
              - typed
              - apollo-enhanced
          in: query
          name: algorithm
          required: false
          description: The service's DEFAULT_ALGORITHM unless given. The body's value wins.
        - schema:
            type: boolean
          in: query
          name: lenient
          required: false
          description: Also read syntax that only some servers take, with the warning
            `NonstandardSyntax`. A standard document gives the same result
            either way, and one that still cannot be read gets the strict error.
            The body's value wins.
        - schema:
            type: boolean
          in: query
          name: coordinates
          required: false
          description: Also give `coordinates` and `deprecated`. Needs SCHEMA_PATH. The
            body's value wins.
      responses:
        "200":
          description: For each request, in order, its result or its problem.
          content:
            application/json:
              schema:
                type: array
                items:
                  oneOf:
                    - $ref: "#/components/schemas/SignatureResult"
                    - $ref: "#/components/schemas/Problem"
                maxItems: 1000
              example:
                - signature: 63b0e889d2f9e5142f45d218110bebf700aacab5f99aa05eeed355f7c76c8d74
                  algorithm: structural
                  operationType: query
                  operationName: Me
                - code: SyntaxError
                  detail: "Syntax Error: Expected Name, found <EOF>."
                  status: 400
                  title: Bad Request
                  locations:
                    - line: 1
                      column: 4
                - code: AmbiguousOperation
                  detail: The document has 2 operations. Choose one with operationName.
                  status: 422
                  title: Unprocessable Content
                  operations:
                    - A
                    - B
        "400":
          description: "`InvalidRequest`, `SyntaxError`, `NotExecutable`,
            `ConflictingOperations`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: SyntaxError
                detail: "Syntax Error: Expected Name, found <EOF>."
                status: 400
                title: Bad Request
                locations:
                  - line: 1
                    column: 4
        "408":
          description: "`RequestTimeout`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: RequestTimeout
                detail: The cause, and what to do about it.
                status: 408
                title: Request Timeout
        "413":
          description: "`BodyTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: BodyTooLarge
                detail: The cause, and what to do about it.
                status: 413
                title: Content Too Large
        "415":
          description: "`UnsupportedMediaType`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: UnsupportedMediaType
                detail: The cause, and what to do about it.
                status: 415
                title: Unsupported Media Type
        "422":
          description: "`OperationNotFound`, `AmbiguousOperation`, `NoOperations`,
            `PersistedQueryOnly`, `LimitExceeded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: AmbiguousOperation
                detail: The document has 2 operations. Choose one with operationName.
                status: 422
                title: Unprocessable Content
                operations:
                  - A
                  - B
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
        "500":
          description: "`InternalError`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: InternalError
                detail: The cause, and what to do about it.
                status: 500
                title: Internal Server Error
        "503":
          description: "`ShuttingDown`, `Overloaded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: ShuttingDown
                detail: The cause, and what to do about it.
                status: 503
                title: Service Unavailable
  /normalize/batch:
    post:
      operationId: normalizeBatch
      summary: The signatures and texts of many operations
      tags:
        - Signatures
      description: The texts of the persisted ids in one batch may total at most four
        times MAX_BODY_BYTES.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: array
              items:
                $ref: "#/components/schemas/OperationRequest"
              maxItems: 1000
            example:
              - document: "query Me { user(id: 7) { name } }"
              - query: "{ a"
              - query: query A { a } query B { b }
      parameters:
        - schema:
            type: string
          in: query
          name: operationName
          required: false
          description: The operation to take from a document that has several. Empty is no
            name. The body's value wins.
        - schema:
            type: string
            enum:
              - structural
              - merged
              - bluejay
              - apollo
              - typed
              - apollo-enhanced
          in: query
          name: algorithm
          required: false
          description: The service's DEFAULT_ALGORITHM unless given. The body's value wins.
        - schema:
            type: boolean
          in: query
          name: lenient
          required: false
          description: Also read syntax that only some servers take, with the warning
            `NonstandardSyntax`. A standard document gives the same result
            either way, and one that still cannot be read gets the strict error.
            The body's value wins.
        - schema:
            type: boolean
          in: query
          name: coordinates
          required: false
          description: Also give `coordinates` and `deprecated`. Needs SCHEMA_PATH. The
            body's value wins.
      responses:
        "200":
          description: For each request, in order, its result or its problem.
          content:
            application/json:
              schema:
                type: array
                items:
                  oneOf:
                    - $ref: "#/components/schemas/NormalizeResult"
                    - $ref: "#/components/schemas/Problem"
                maxItems: 1000
              example:
                - signature: 63b0e889d2f9e5142f45d218110bebf700aacab5f99aa05eeed355f7c76c8d74
                  algorithm: structural
                  operationType: query
                  operationName: Me
                  normalized: query{user(id:){name}}
                - code: SyntaxError
                  detail: "Syntax Error: Expected Name, found <EOF>."
                  status: 400
                  title: Bad Request
                  locations:
                    - line: 1
                      column: 4
                - code: AmbiguousOperation
                  detail: The document has 2 operations. Choose one with operationName.
                  status: 422
                  title: Unprocessable Content
                  operations:
                    - A
                    - B
        "400":
          description: "`InvalidRequest`, `SyntaxError`, `NotExecutable`,
            `ConflictingOperations`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: SyntaxError
                detail: "Syntax Error: Expected Name, found <EOF>."
                status: 400
                title: Bad Request
                locations:
                  - line: 1
                    column: 4
        "408":
          description: "`RequestTimeout`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: RequestTimeout
                detail: The cause, and what to do about it.
                status: 408
                title: Request Timeout
        "413":
          description: "`BodyTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: BodyTooLarge
                detail: The cause, and what to do about it.
                status: 413
                title: Content Too Large
        "415":
          description: "`UnsupportedMediaType`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: UnsupportedMediaType
                detail: The cause, and what to do about it.
                status: 415
                title: Unsupported Media Type
        "422":
          description: "`OperationNotFound`, `AmbiguousOperation`, `NoOperations`,
            `PersistedQueryOnly`, `LimitExceeded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: AmbiguousOperation
                detail: The document has 2 operations. Choose one with operationName.
                status: 422
                title: Unprocessable Content
                operations:
                  - A
                  - B
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
        "500":
          description: "`InternalError`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: InternalError
                detail: The cause, and what to do about it.
                status: 500
                title: Internal Server Error
        "503":
          description: "`ShuttingDown`, `Overloaded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: ShuttingDown
                detail: The cause, and what to do about it.
                status: 503
                title: Service Unavailable
  /healthz:
    get:
      operationId: health
      summary: Liveness
      tags:
        - Monitoring
      responses:
        "200":
          description: The process is running.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Health"
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
  /readyz:
    get:
      operationId: readiness
      summary: Readiness
      tags:
        - Monitoring
      responses:
        "200":
          description: Shutdown has not begun.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Health"
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
        "503":
          description: "`ShuttingDown`, `Overloaded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: ShuttingDown
                detail: The cause, and what to do about it.
                status: 503
                title: Service Unavailable
  /metrics:
    get:
      operationId: metrics
      summary: Prometheus metrics
      tags:
        - Monitoring
      responses:
        "200":
          description: The text exposition format.
          content:
            text/plain:
              schema:
                type: string
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
  /gateway/headers:
    post:
      operationId: gatewayHeaders
      summary: The signature as headers, for Envoy, Traefik and nginx
      tags:
        - Gateways
      description: >-
        Takes any method and any path below this one, and answers 200 once the
        URL and headers have arrived.


        - It reads the body together with the parameters of the URL, or else of
        `x-forwarded-uri`. Keys may have any letter case. `document` is ignored
        if the request also has `query` or an id.

        - Two different documents, ids or names give `ConflictingOperations`,
        also under a repeated key.

        - A persisted id in the URL and a document in the body also conflict,
        and so does the reverse. There are two exceptions: the id is the
        document's SHA-256, or it was sent as plain `id`, which many clients use
        for other things.

        - A body that is too large, or that Envoy marks as cut, gives
        `BodyTooLarge`. A file upload is still signed if its operation comes
        before the limit.

        - `-` stands for none. A request with no operation, such as a CORS
        preflight, gets no signature and no error.

        - A batch gives lists for its first 10 items. A longer one has an
        eleventh entry, `-` with the error `LimitExceeded`. The table of
        operations counts all its items.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OperationRequest"
      responses:
        "200":
          description: No body, and always all four headers.
          headers:
            x-graphql-signature:
              schema:
                type: string
              description: The signature.
            x-graphql-operation-type:
              schema:
                type: string
              description: "`query`, `mutation` or `subscription`."
            x-graphql-operation-name:
              schema:
                type: string
              description: The name, if it has at most 128 characters.
            x-graphql-signature-error:
              schema:
                type: string
              description: The problem's code.
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
  /gateway/apollo:
    post:
      operationId: gatewayApollo
      summary: An Apollo Router coprocessor
      tags:
        - Gateways
      description: At the stages `RouterRequest` and `SupergraphRequest`, adds
        `graphql_signature::signature` or `graphql_signature::error` to the
        context. A batch gets both if only some of its items fail. The reply
        says `continue` at every request stage, and has no `control` at a
        response stage, where that would change the status. It returns the
        context entries that were sent, although it may lack some after the
        errors `BodyTooLarge` and `Overloaded`. The router's request may be
        twice MAX_BODY_BYTES plus 2 MiB, which leaves room for escaping.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/CoprocessorRequest"
      responses:
        "200":
          description: Whatever the GraphQL request holds.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CoprocessorReply"
              example:
                version: 1
                stage: SupergraphRequest
                control: continue
                id: request-1
                context:
                  entries:
                    graphql_signature::signature: 63b0e889d2f9e5142f45d218110bebf700aacab5f99aa05eeed355f7c76c8d74
        "400":
          description: "`InvalidRequest`, `SyntaxError`, `NotExecutable`,
            `ConflictingOperations`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: SyntaxError
                detail: "Syntax Error: Expected Name, found <EOF>."
                status: 400
                title: Bad Request
                locations:
                  - line: 1
                    column: 4
        "408":
          description: "`RequestTimeout`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: RequestTimeout
                detail: The cause, and what to do about it.
                status: 408
                title: Request Timeout
        "413":
          description: "`BodyTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: BodyTooLarge
                detail: The cause, and what to do about it.
                status: 413
                title: Content Too Large
        "415":
          description: "`UnsupportedMediaType`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: UnsupportedMediaType
                detail: The cause, and what to do about it.
                status: 415
                title: Unsupported Media Type
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
  /operations:
    get:
      operationId: listOperations
      summary: The operations that make up the traffic
      tags:
        - Operations
      description: Unless OPERATIONS_ACCESS is `all`, this is only for callers at
        127.0.0.1, ::1 or the Unix socket whose `Host` header is `localhost` or
        an address. The table keeps at most OPERATIONS_MAX entries, and that
        many times 2.5 KB of texts and names.
      parameters:
        - schema:
            type: integer
            minimum: 0
            default: 100
          in: query
          name: limit
          required: false
        - schema:
            type: string
          in: query
          name: coordinate
          required: false
          description: Only those that may use this type, field, argument, input field or
            enum value, such as `User.email`. Needs SCHEMA_PATH. A coordinate
            that the schema lacks is an error, so that a typing mistake does not
            look unused.
        - schema:
            type: string
          in: query
          name: coordinates
          required: false
          description: Another name for `coordinate`.
        - schema:
            type: string
            enum:
              - count
              - firstSeen
              - lastSeen
              - totalMs
              - p95Ms
              - failures
          in: query
          name: sort
          required: false
          description: The most or latest first; `count` unless given.
        - schema:
            type: string
            maxLength: 200
          in: query
          name: search
          required: false
          description: A signature's start, or part of a name or field.
        - schema:
            type: string
          in: query
          name: client
          required: false
          description: Only those that a client of this name has sent.
        - schema:
            type: string
            enum:
              - replica
              - all
          in: query
          name: scope
          required: false
          description: "`all` is all replicas that share this one's Redis, or without
            Redis, this replica. It is `all` with `coordinate`, and otherwise
            `replica`."
        - schema:
            type: number
            exclusiveMinimum: 0
            maximum: 3650
          in: query
          name: days
          required: false
          description: Asks about this many last days, across gaps. What came before does
            not count, and `unused` needs 99% of them observed.
        - schema:
            type: string
            pattern: ^(?:\d+|(?:\d?\d(?:\.\d+)?|\.\d+|100(?:\.0+)?)%)$
          in: query
          name: maxUnaccounted
          required: false
          description: How many requests may be unaccounted, such as `10` or `0.1%`. It is
            0 unless given.
        - schema:
            type: array
            items:
              type: string
            maxItems: 100
          in: query
          name: ignoreClient
          required: false
          description: Leaves out the uses of the client with this name. It can be repeated.
      responses:
        "200":
          description: The counts and `other` add up to `total`.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OperationList"
        "400":
          description: "`InvalidRequest`, `SyntaxError`, `NotExecutable`,
            `ConflictingOperations`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: SyntaxError
                detail: "Syntax Error: Expected Name, found <EOF>."
                status: 400
                title: Bad Request
                locations:
                  - line: 1
                    column: 4
        "403":
          description: "`Forbidden`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: Forbidden
                detail: The cause, and what to do about it.
                status: 403
                title: Forbidden
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
        "503":
          description: "`ShuttingDown`, `Overloaded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: ShuttingDown
                detail: The cause, and what to do about it.
                status: 503
                title: Service Unavailable
  /operations/report:
    get:
      operationId: getOperationReport
      summary: The whole table, for `check` and `digest`
      tags:
        - Operations
      description: It always lists every operation. `days` and the like decide only
        the verdicts on deprecated members.
      parameters:
        - schema:
            type: string
            enum:
              - replica
              - all
          in: query
          name: scope
          required: false
          description: "`all` is all replicas that share this one's Redis, or without
            Redis, this replica. It is `all` unless given."
        - schema:
            type: number
            exclusiveMinimum: 0
            maximum: 3650
          in: query
          name: days
          required: false
          description: Asks about this many last days, across gaps. What came before does
            not count, and `unused` needs 99% of them observed.
        - schema:
            type: string
            pattern: ^(?:\d+|(?:\d?\d(?:\.\d+)?|\.\d+|100(?:\.0+)?)%)$
          in: query
          name: maxUnaccounted
          required: false
          description: How many requests may be unaccounted, such as `10` or `0.1%`. It is
            0 unless given.
        - schema:
            type: array
            items:
              type: string
            maxItems: 100
          in: query
          name: ignoreClient
          required: false
          description: Leaves out the uses of the client with this name. It can be repeated.
      responses:
        "200":
          description: Every operation, with its text.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OperationReport"
        "400":
          description: "`InvalidRequest`, `SyntaxError`, `NotExecutable`,
            `ConflictingOperations`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: SyntaxError
                detail: "Syntax Error: Expected Name, found <EOF>."
                status: 400
                title: Bad Request
                locations:
                  - line: 1
                    column: 4
        "403":
          description: "`Forbidden`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: Forbidden
                detail: The cause, and what to do about it.
                status: 403
                title: Forbidden
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
        "503":
          description: "`ShuttingDown`, `Overloaded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: ShuttingDown
                detail: The cause, and what to do about it.
                status: 503
                title: Service Unavailable
  /operations/{signature}:
    get:
      operationId: getOperation
      summary: The text behind a signature, and its last two hours
      tags:
        - Operations
      description: An operation that this replica has not seen is looked up among
        those of all replicas.
      parameters:
        - schema:
            type: string
            enum:
              - replica
              - all
          in: query
          name: scope
          required: false
          description: "`all` is all replicas that share this one's Redis, or without
            Redis, this replica. It is `replica` unless given."
        - schema:
            type: string
            pattern: ^[0-9a-f]{8,64}$
          in: path
          name: signature
          required: true
          description: A signature, or its first 8 digits or more.
      responses:
        "200":
          description: Its entry.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OperationDetail"
        "400":
          description: "`InvalidRequest`, `SyntaxError`, `NotExecutable`,
            `ConflictingOperations`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: SyntaxError
                detail: "Syntax Error: Expected Name, found <EOF>."
                status: 400
                title: Bad Request
                locations:
                  - line: 1
                    column: 4
        "403":
          description: "`Forbidden`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: Forbidden
                detail: The cause, and what to do about it.
                status: 403
                title: Forbidden
        "404":
          description: "`NotFound`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: NotFound
                detail: The cause, and what to do about it.
                status: 404
                title: Not Found
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
        "503":
          description: "`ShuttingDown`, `Overloaded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: ShuttingDown
                detail: The cause, and what to do about it.
                status: 503
                title: Service Unavailable
  /outcomes:
    post:
      operationId: addOutcomes
      summary: Report how requests ended
      tags:
        - Outcomes
      description: The body is a JSON array of records, or JSON objects one after
        another, such as JSON lines. It may be compressed, and can have
        OUTCOMES_MAX_BYTES after decompression. A record's own timestamp is
        ignored. Several records of one request, such as Hasura's, are joined
        only within one body. When 8 MiB of bodies are waiting, further ones get
        503 and should be sent again. Bodies over 240 KiB, or over 8 KiB with a
        `Content-Encoding`, are counted apart, and smaller ones may overtake
        them.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: array
              items:
                $ref: "#/components/schemas/OutcomeRecord"
            example:
              - query: "query Me { user(id: 7) { name } }"
                duration_ms: 12.5
                status: 200
                errors: 0
                client_name: web
                client_version: "1.4"
              - graphql_signature: 63b0e889d2f9e5142f45d218110bebf700aacab5f99aa05eeed355f7c76c8d74
                duration_ms: 310
                status: 200
                errors: 1
      responses:
        "200":
          description: What became of the records.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OutcomeCounts"
              example:
                accepted: 2
                rejected: 0
                rejectedBy: {}
        "400":
          description: "`InvalidRequest`, `SyntaxError`, `NotExecutable`,
            `ConflictingOperations`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: SyntaxError
                detail: "Syntax Error: Expected Name, found <EOF>."
                status: 400
                title: Bad Request
                locations:
                  - line: 1
                    column: 4
        "408":
          description: "`RequestTimeout`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: RequestTimeout
                detail: The cause, and what to do about it.
                status: 408
                title: Request Timeout
        "413":
          description: "`BodyTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: BodyTooLarge
                detail: The cause, and what to do about it.
                status: 413
                title: Content Too Large
        "415":
          description: "`UnsupportedMediaType`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: UnsupportedMediaType
                detail: The cause, and what to do about it.
                status: 415
                title: Unsupported Media Type
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
        "503":
          description: "`ShuttingDown`, `Overloaded`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: ShuttingDown
                detail: The cause, and what to do about it.
                status: 503
                title: Service Unavailable
  /v1/logs:
    post:
      operationId: exportLogs
      summary: Report how requests ended, as OpenTelemetry logs
      tags:
        - Outcomes
      description: OTLP/HTTP, as `application/json` or `application/x-protobuf`. The
        reply has the request's content type. A log record's attributes, or else
        its body, are read as a record of `/outcomes` is.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/OtlpLogsRequest"
      responses:
        "200":
          description: "`partialSuccess` is set if some records added nothing."
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OtlpLogsReply"
              example: {}
        "400":
          description: The cause. Only 503 should be retried.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OtlpStatus"
        "408":
          description: The cause. Only 503 should be retried.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OtlpStatus"
        "413":
          description: The cause. Only 503 should be retried.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OtlpStatus"
        "415":
          description: The cause. Only 503 should be retried.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OtlpStatus"
        "431":
          description: "`HeadersTooLarge`"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
              example:
                code: HeadersTooLarge
                detail: The cause, and what to do about it.
                status: 431
                title: Request Header Fields Too Large
        "503":
          description: The cause. Only 503 should be retried.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OtlpStatus"
servers:
  - url: http://127.0.0.1:7070
    description: With default settings.
security: []
tags:
  - name: Signatures
    description: For programs and people.
  - name: Gateways
    description: For a gateway that forwards its client's request.
  - name: Outcomes
    description: For access logs and servers that report durations and failures.
  - name: Operations
    description: What has been signed.
  - name: Monitoring
    description: For probes and Prometheus.
