openapi: 3.1.0
info:
  title: The pccprio arbiter
  version: "1"
  description: >-
    The priority arbitrator of mission-critical servers (TS 23.280 10.12). Any replica answers any call.
    After a 503, a timeout or a broken connection, send the same call with the same If-Match to the next one.
    Later releases may add members and values. The manual is docs/arbiter.md.
servers:
  - url: http://127.0.0.1:8280
security:
  - server: []

paths:
  /v1/requests:
    get:
      operationId: list
      summary: The caller's grants and waits, and the grants of others in its cells
      responses:
        "200": {$ref: "#/components/responses/List"}
        "401": {$ref: "#/components/responses/Token"}
        "403": {$ref: "#/components/responses/Role"}
        "429": {$ref: "#/components/responses/Rate"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/requests/{id}:
    parameters:
      - $ref: "#/components/parameters/Id"
      - $ref: "#/components/parameters/IfMatch"
    put:
      operationId: request
      summary: Ask for priority
      description: The same body again is a repeat, and another is a change. A rejection is a 200 too.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Ask"}
      responses:
        "200": {$ref: "#/components/responses/Event"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Token"}
        "403": {$ref: "#/components/responses/Role"}
        "412": {$ref: "#/components/responses/Stale"}
        "413": {$ref: "#/components/responses/Limit"}
        "429": {$ref: "#/components/responses/Rate"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: release
      summary: Release a grant, or cancel a wait
      responses: &known
        "200": {$ref: "#/components/responses/Event"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Token"}
        "403": {$ref: "#/components/responses/Role"}
        "404": {$ref: "#/components/responses/Unknown"}
        "412": {$ref: "#/components/responses/Stale"}
        "413": {$ref: "#/components/responses/Limit"}
        "429": {$ref: "#/components/responses/Rate"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/requests/{id}/renew:
    parameters:
      - $ref: "#/components/parameters/Id"
      - $ref: "#/components/parameters/IfMatch"
    post:
      operationId: renew
      summary: Start a grant's lease again
      responses: *known
  /v1/events:
    get:
      operationId: events
      summary: Follow the events that concern the caller
      parameters:
        - name: Last-Event-ID
          in: header
          description: Every later event comes once and in order. Without it, the stream starts from now.
          schema: {$ref: "#/components/schemas/EventId"}
      responses:
        "200":
          description: >-
            Server-sent events. The data of `message` is an Event of one of the caller's requests, and that of `notice` an Event
            of another server's grant in its cells. That of `rebase` is a Stamp, and says that all deadlines have moved.
            A quiet stream has an id alone about every 2 s. Go to another replica when it ends, or after 10 s of silence.
          content:
            text/event-stream:
              schema: {type: string}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Token"}
        "403": {$ref: "#/components/responses/Role"}
        "410": {$ref: "#/components/responses/TooOld"}
        "429": {$ref: "#/components/responses/Rate"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /v1/servers/{server}/requests:
    parameters:
      - $ref: "#/components/parameters/Server"
    get:
      operationId: listOfServer
      summary: The list that a server would get
      security: [{operator: []}]
      responses:
        "200": {$ref: "#/components/responses/List"}
        "401": {$ref: "#/components/responses/Token"}
        "403": {$ref: "#/components/responses/Role"}
        "404": {$ref: "#/components/responses/Unknown"}
        "429": {$ref: "#/components/responses/Rate"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/servers/{server}/requests/{id}:
    parameters:
      - $ref: "#/components/parameters/Server"
      - $ref: "#/components/parameters/Id"
      - $ref: "#/components/parameters/IfMatch"
    delete:
      operationId: releaseForServer
      summary: Release a server's grant, or cancel its wait
      security: [{operator: []}]
      responses: *known
  /v1/cells:
    get:
      operationId: cells
      summary: Each cell's capacity, use, holders and waiters, in the order of the ids
      security: [{operator: []}]
      parameters:
        - {name: after, in: query, description: The `next` of the page before, schema: {type: string}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        "200":
          description: A page. Each shows the state of its own moment.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/CellPage"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Token"}
        "403": {$ref: "#/components/responses/Role"}
        "429": {$ref: "#/components/responses/Rate"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/rebase:
    post:
      operationId: rebase
      summary: Take this replica's clock as right
      security: [{operator: []}]
      responses:
        "200": {$ref: "#/components/responses/Stamp"}
        "401": {$ref: "#/components/responses/Token"}
        "403": {$ref: "#/components/responses/Role"}
        "429": {$ref: "#/components/responses/Rate"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/accept-loss:
    post:
      operationId: acceptLoss
      summary: Go on from what an emptied or restored etcd has left
      security: [{operator: []}]
      parameters:
        - {name: force, in: query, description: For a loss that no replica has seen, schema: {type: boolean, default: false}}
      responses:
        "200": {$ref: "#/components/responses/Stamp"}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Token"}
        "403": {$ref: "#/components/responses/Role"}
        "409": {$ref: "#/components/responses/NoLoss"}
        "429": {$ref: "#/components/responses/Rate"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /healthz:
    get:
      operationId: health
      summary: Whether this replica can decide
      security: []
      responses:
        "200":
          description: It can.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Health"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /metrics:
    get:
      operationId: metrics
      summary: Counts for Prometheus
      security: []
      responses:
        "200":
          description: The text format.
          content:
            text/plain:
              schema: {type: string}

components:
  securitySchemes:
    server: {type: http, scheme: bearer, description: A token from -tokens. It says which server calls.}
    operator: {type: http, scheme: bearer, description: The token from -operator-token.}

  parameters:
    Id: {name: id, in: path, required: true, description: The server's own name for the request, schema: {type: string, maxLength: 256}}
    Server: {name: server, in: path, required: true, schema: {type: string}}
    IfMatch:
      name: If-Match
      in: header
      description: >-
        An event id in quotes. The call changes nothing if the request has had a later event. For a new request, give
        the latest id that you have from any answer, list or event, or "0". With `*` the request must be granted or waiting.
      schema: {type: string}

  headers:
    ETag: {required: true, description: An event id in quotes for If-Match, schema: {type: string}}
    RetryAfter: {required: true, description: Seconds until this replica is worth another try, schema: {type: integer}}

  responses:
    Event:
      description: The last event of the request in this decision, which is how it now stands.
      headers: &etag {ETag: {$ref: "#/components/headers/ETag"}}
      content: {application/json: {schema: {$ref: "#/components/schemas/Event"}}}
    List:
      description: All that is needed to carry on from `lastEventId`.
      headers: *etag
      content: {application/json: {schema: {$ref: "#/components/schemas/List"}}}
    Stamp:
      description: It is done.
      headers: *etag
      content: {application/json: {schema: {$ref: "#/components/schemas/Stamp"}}}
    Invalid:
      description: "`INVALID`: bad input. The detail names the field."
      content: &problem {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Token: {description: "`TOKEN`: no token, or a wrong one.", content: *problem}
    Role: {description: "`ROLE`: a server's token on a route of the operator, or the reverse.", content: *problem}
    Unknown: {description: "`UNKNOWN`: there is nothing of that id to release or renew, or no such server.", content: *problem}
    NoLoss: {description: "`NO_LOSS`: no loss is known, or it has been accepted.", content: *problem}
    TooOld: {description: "`TOO_OLD`: the events since that id are not all kept. Read the list, and follow from there.", content: *problem}
    Stale:
      description: "`STALE`: the request may have had an event after If-Match, and nothing is changed. If you still mean the call, send it with this ETag."
      headers: *etag
      content: *problem
    Limit: {description: "`LIMIT`: a body, an area or an identifier is too large.", content: *problem}
    Rate:
      description: "`RATE`: the caller is over one of its limits."
      headers: &retry {Retry-After: {$ref: "#/components/headers/RetryAfter"}}
      content: *problem
    Unavailable:
      description: "`UNAVAILABLE`: nothing was decided. `IN_DOUBT`: etcd failed while it had the decision, which may yet come into force."
      headers: *retry
      content: *problem

  schemas:
    EventId: {type: string, pattern: '^[0-9]+(\.[0-9]+)?$', description: The same on every replica. Keep it as text.}
    Time: {type: string, format: date-time, description: On the arbiter's clock. Time a lease by `deadline` less `at`.}
    Priority: {type: integer, minimum: 0, maximum: 255, description: The higher wins.}
    Capacity: {type: integer, minimum: 0, description: In the operator's unit.}
    Lease: {type: string, examples: [30s, 1h30m], description: The configuration's `maxLease` caps it.}
    Cells: {type: array, items: {type: string}}
    Ask:
      type: object
      description: It needs `cells`, `area` or both.
      required: [priority]
      additionalProperties: false
      properties:
        priority: {$ref: "#/components/schemas/Priority"}
        cells: {$ref: "#/components/schemas/Cells"}
        area: {$ref: "#/components/schemas/Area"}
        capacity: {$ref: "#/components/schemas/Capacity"}
        service: {type: string, examples: [MCPTT, MCVIDEO, MCDATA]}
        preempt: {type: boolean, description: It may revoke grants of lower priority.}
        queue: {type: boolean, description: It waits rather than be rejected.}
        lease: {$ref: "#/components/schemas/Lease"}
    Area:
      type: object
      description: It stands for the cells that any of its parts touches.
      properties:
        geographicAreas: {type: array, items: {type: object, description: A GeographicArea of TS 29.572}}
        ecgis: {type: array, items: {type: object, description: An Ecgi of TS 29.571}}
        ncgis: {type: array, items: {type: object, description: An Ncgi of TS 29.571}}
        tais: {type: array, items: {type: object, description: A Tai of TS 29.571}}
    Request:
      type: object
      description: A request with its defaults filled in, and its area as sorted cells.
      required: [server, id, priority, cells, capacity]
      properties:
        server: {type: string}
        id: {type: string}
        priority: {$ref: "#/components/schemas/Priority"}
        cells: {$ref: "#/components/schemas/Cells"}
        capacity: {$ref: "#/components/schemas/Capacity"}
        service: {type: string}
        preempt: {type: boolean}
        queue: {type: boolean}
        lease: {$ref: "#/components/schemas/Lease"}
    Event:
      type: object
      required: [eventId, at, kind, reason, request, explanation]
      properties:
        eventId: {$ref: "#/components/schemas/EventId"}
        at: {$ref: "#/components/schemas/Time"}
        kind:
          type: string
          description: After REJECTED, an earlier grant of that id stands.
          enum: [GRANTED, QUEUED, REJECTED, NOT_NEEDED, REVOKED, RELEASED, RENEWED, EXPIRED]
        reason:
          type: string
          enum: [FITS, SERVED, PREEMPTS, MODIFIED, REPEATED, NO_ROOM, TOO_FEW_LOWER, UNKNOWN_SERVER, PRIORITY_TOO_HIGH, UNKNOWN_CELL,
            CELL_NOT_SERVED, EXCEEDS_CELL, QUEUE_FULL, DISPLACED, BELOW_THRESHOLD, OUTRANKED, GRANT_RELEASED, WAIT_CANCELLED,
            LEASE_RENEWED, LEASE_ENDED, WAIT_ENDED]
        explanation: {type: string, description: The reason in words.}
        request: {$ref: "#/components/schemas/Request"}
        deadline: {$ref: "#/components/schemas/Time"}
        cell: {type: string, description: A cell that stood in the way.}
        winner:
          type: object
          description: The request that revoked or displaced this one.
          required: [server, id]
          properties: {server: {type: string}, id: {type: string}}
        area: {$ref: "#/components/schemas/Cells", description: Where a grant starts or ends.}
        informed: {type: array, items: {type: string}, description: The other servers that get a notice.}
    Stamp:
      type: object
      required: [eventId, at]
      properties:
        eventId: {$ref: "#/components/schemas/EventId"}
        at: {$ref: "#/components/schemas/Time"}
    Standing:
      type: object
      required: [request]
      properties:
        request: {$ref: "#/components/schemas/Request"}
        deadline: {$ref: "#/components/schemas/Time"}
    List:
      type: object
      required: [lastEventId, at, grants, waits, others]
      properties:
        lastEventId: {$ref: "#/components/schemas/EventId"}
        at: {$ref: "#/components/schemas/Time"}
        grants: {type: array, items: {$ref: "#/components/schemas/Standing"}, description: The oldest first.}
        waits: {type: array, items: {$ref: "#/components/schemas/Standing"}, description: In the order of the queue.}
        others: {type: array, items: {$ref: "#/components/schemas/Standing"}, description: The grants of others in the server's cells.}
    CellPage:
      type: object
      required: [lastEventId, at, cells]
      properties:
        lastEventId: {$ref: "#/components/schemas/EventId"}
        at: {$ref: "#/components/schemas/Time"}
        next: {type: string, description: The `after` of the next page. The last page has none.}
        cells: {type: array, items: {$ref: "#/components/schemas/Cell"}}
    Cell:
      type: object
      required: [id, capacity, used, holders, waiters]
      properties:
        id: {type: string}
        capacity: {$ref: "#/components/schemas/Capacity"}
        used: {$ref: "#/components/schemas/Capacity"}
        holders: {type: array, items: {$ref: "#/components/schemas/Claim"}}
        waiters: {type: array, items: {$ref: "#/components/schemas/Claim"}}
    Claim:
      type: object
      required: [server, id, priority, capacity]
      properties:
        server: {type: string}
        id: {type: string}
        priority: {$ref: "#/components/schemas/Priority"}
        capacity: {$ref: "#/components/schemas/Capacity"}
        deadline: {$ref: "#/components/schemas/Time"}
    Health:
      type: object
      required: [status, sequence, configuration]
      properties:
        status: {type: string, enum: [ok]}
        sequence: {type: integer, format: int64, description: The number of the last decision.}
        configuration: {type: string, description: The fingerprint of the configuration in force.}
        warning: {type: string}
    Problem:
      type: object
      description: An error as in RFC 9457. Programs go by `code`.
      required: [title, status, code, detail]
      properties:
        title: {type: string}
        status: {type: integer}
        code: {type: string, enum: [INVALID, TOKEN, ROLE, UNKNOWN, NO_ROUTE, METHOD, NO_LOSS, TOO_OLD, STALE, LIMIT, RATE, UNAVAILABLE, IN_DOUBT, INTERNAL]}
        detail: {type: string}
