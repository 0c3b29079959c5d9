asyncapi: 3.0.0
info:
  title: Sparring's public events
  version: v1
  description: |
    What happens in a workspace's runs, on the JetStream stream `SPARRING_EVENTS`, which keeps 7 days.
    `SubscriptionService.CreateSubscription` gives a durable pull consumer and credentials that reach it
    alone. A subscriber pulls from that consumer, and cannot subscribe to the addresses below directly.

    **Redelivery.** Each event is delivered at least once, and a repeat has the same `ce-id`. One that is not
    acknowledged in 30 seconds comes again. If the bus loses its store, the last 7 days come again, even
    those from before the subscription was made.

    **Order.** First deliveries are in order within one `ce-source`. A redelivery may come after later
    events. Between sources there is no order: a verdict can arrive before the turns that it judges.

    A slow or absent subscriber never delays a run.
defaultContentType: application/protobuf

servers:
  bus:
    host: "{address}"
    protocol: nats
    variables:
      address:
        description: The host and port of `access.nats_url` in the reply to CreateSubscription.
        default: 127.0.0.1:4222
    security:
      - type: asymmetricEncryption
        description: The NATS user JWT and key in `access.credentials`.

channels:
  RunRequested:
    address: sparring.v1.{workspace}.run.{runId}.RunRequested
    parameters:
      workspace: {$ref: "#/components/parameters/workspace"}
      runId: {$ref: "#/components/parameters/runId"}
    messages:
      RunRequested: {$ref: "#/components/messages/RunRequested"}
  TurnProduced:
    address: sparring.v1.{workspace}.run.{runId}.TurnProduced
    parameters:
      workspace: {$ref: "#/components/parameters/workspace"}
      runId: {$ref: "#/components/parameters/runId"}
    messages:
      TurnProduced: {$ref: "#/components/messages/TurnProduced"}
  ConversationEnded:
    address: sparring.v1.{workspace}.run.{runId}.ConversationEnded
    parameters:
      workspace: {$ref: "#/components/parameters/workspace"}
      runId: {$ref: "#/components/parameters/runId"}
    messages:
      ConversationEnded: {$ref: "#/components/messages/ConversationEnded"}
  ConversationFailed:
    address: sparring.v1.{workspace}.run.{runId}.ConversationFailed
    parameters:
      workspace: {$ref: "#/components/parameters/workspace"}
      runId: {$ref: "#/components/parameters/runId"}
    messages:
      ConversationFailed: {$ref: "#/components/messages/ConversationFailed"}
  VerdictReady:
    address: sparring.v1.{workspace}.run.{runId}.VerdictReady
    parameters:
      workspace: {$ref: "#/components/parameters/workspace"}
      runId: {$ref: "#/components/parameters/runId"}
    messages:
      VerdictReady: {$ref: "#/components/messages/VerdictReady"}
  JudgingFailed:
    address: sparring.v1.{workspace}.run.{runId}.JudgingFailed
    parameters:
      workspace: {$ref: "#/components/parameters/workspace"}
      runId: {$ref: "#/components/parameters/runId"}
    messages:
      JudgingFailed: {$ref: "#/components/messages/JudgingFailed"}
  RunCompleted:
    address: sparring.v1.{workspace}.run.{runId}.RunCompleted
    parameters:
      workspace: {$ref: "#/components/parameters/workspace"}
      runId: {$ref: "#/components/parameters/runId"}
    messages:
      RunCompleted: {$ref: "#/components/messages/RunCompleted"}
  RunFailed:
    address: sparring.v1.{workspace}.run.{runId}.RunFailed
    parameters:
      workspace: {$ref: "#/components/parameters/workspace"}
      runId: {$ref: "#/components/parameters/runId"}
    messages:
      RunFailed: {$ref: "#/components/messages/RunFailed"}
  RunCancelled:
    address: sparring.v1.{workspace}.run.{runId}.RunCancelled
    parameters:
      workspace: {$ref: "#/components/parameters/workspace"}
      runId: {$ref: "#/components/parameters/runId"}
    messages:
      RunCancelled: {$ref: "#/components/messages/RunCancelled"}
  RunAmended:
    address: sparring.v1.{workspace}.run.{runId}.RunAmended
    parameters:
      workspace: {$ref: "#/components/parameters/workspace"}
      runId: {$ref: "#/components/parameters/runId"}
    messages:
      RunAmended: {$ref: "#/components/messages/RunAmended"}

operations:
  sendRunRequested:
    action: send
    channel: {$ref: "#/channels/RunRequested"}
  sendTurnProduced:
    action: send
    channel: {$ref: "#/channels/TurnProduced"}
  sendConversationEnded:
    action: send
    channel: {$ref: "#/channels/ConversationEnded"}
  sendConversationFailed:
    action: send
    channel: {$ref: "#/channels/ConversationFailed"}
  sendVerdictReady:
    action: send
    channel: {$ref: "#/channels/VerdictReady"}
  sendJudgingFailed:
    action: send
    channel: {$ref: "#/channels/JudgingFailed"}
  sendRunCompleted:
    action: send
    channel: {$ref: "#/channels/RunCompleted"}
  sendRunFailed:
    action: send
    channel: {$ref: "#/channels/RunFailed"}
  sendRunCancelled:
    action: send
    channel: {$ref: "#/channels/RunCancelled"}
  sendRunAmended:
    action: send
    channel: {$ref: "#/channels/RunAmended"}

components:
  parameters:
    workspace:
      description: The workspace's id.
    runId:
      description: The run's id.

  messages:
    RunRequested:
      name: RunRequested
      summary: A run was made. It holds the settings and the agent.
      headers:
        allOf:
          - $ref: "#/components/schemas/CloudEventHeaders"
          - properties:
              ce-type: {const: sparring.v1.RunRequested}
              ce-source: {const: /sparring/orchestrator}
      payload: {$ref: "#/components/schemas/ProtobufBody"}
    TurnProduced:
      name: TurnProduced
      summary: A user, an agent or a tool said something.
      headers:
        allOf:
          - $ref: "#/components/schemas/CloudEventHeaders"
          - properties:
              ce-type: {const: sparring.v1.TurnProduced}
              ce-source: {const: /sparring/simulator}
      payload: {$ref: "#/components/schemas/ProtobufBody"}
    ConversationEnded:
      name: ConversationEnded
      summary: A conversation is over.
      headers:
        allOf:
          - $ref: "#/components/schemas/CloudEventHeaders"
          - properties:
              ce-type: {const: sparring.v1.ConversationEnded}
              ce-source: {const: /sparring/simulator}
      payload: {$ref: "#/components/schemas/ProtobufBody"}
    ConversationFailed:
      name: ConversationFailed
      summary: A conversation could not be finished.
      headers:
        allOf:
          - $ref: "#/components/schemas/CloudEventHeaders"
          - properties:
              ce-type: {const: sparring.v1.ConversationFailed}
              ce-source: {const: /sparring/simulator}
      payload: {$ref: "#/components/schemas/ProtobufBody"}
    VerdictReady:
      name: VerdictReady
      summary: A conversation was judged.
      headers:
        allOf:
          - $ref: "#/components/schemas/CloudEventHeaders"
          - properties:
              ce-type: {const: sparring.v1.VerdictReady}
              ce-source: {const: /sparring/judge}
      payload: {$ref: "#/components/schemas/ProtobufBody"}
    JudgingFailed:
      name: JudgingFailed
      summary: A conversation could not be judged.
      headers:
        allOf:
          - $ref: "#/components/schemas/CloudEventHeaders"
          - properties:
              ce-type: {const: sparring.v1.JudgingFailed}
              ce-source: {const: /sparring/judge}
      payload: {$ref: "#/components/schemas/ProtobufBody"}
    RunCompleted:
      name: RunCompleted
      summary: The run ended. It holds the aggregate.
      headers:
        allOf:
          - $ref: "#/components/schemas/CloudEventHeaders"
          - properties:
              ce-type: {const: sparring.v1.RunCompleted}
              ce-source: {const: /sparring/orchestrator}
      payload: {$ref: "#/components/schemas/ProtobufBody"}
    RunFailed:
      name: RunFailed
      summary: The run could not go on. It holds the aggregate so far.
      headers:
        allOf:
          - $ref: "#/components/schemas/CloudEventHeaders"
          - properties:
              ce-type: {const: sparring.v1.RunFailed}
              ce-source: {const: /sparring/orchestrator}
      payload: {$ref: "#/components/schemas/ProtobufBody"}
    RunCancelled:
      name: RunCancelled
      summary: The run was cancelled. It holds the aggregate so far.
      headers:
        allOf:
          - $ref: "#/components/schemas/CloudEventHeaders"
          - properties:
              ce-type: {const: sparring.v1.RunCancelled}
              ce-source: {const: /sparring/orchestrator}
      payload: {$ref: "#/components/schemas/ProtobufBody"}
    RunAmended:
      name: RunAmended
      summary: A finished run was taken up again, and will end once more.
      headers:
        allOf:
          - $ref: "#/components/schemas/CloudEventHeaders"
          - properties:
              ce-type: {const: sparring.v1.RunAmended}
              ce-source: {const: /sparring/orchestrator}
      payload: {$ref: "#/components/schemas/ProtobufBody"}

  schemas:
    ProtobufBody:
      description: The protobuf message that `ce-type` names, from `proto/sparring/v1/events.proto`.
      type: string
      format: binary
    CloudEventHeaders:
      description: CloudEvents 1.0 in binary mode.
      type: object
      required: [ce-specversion, ce-id, ce-source, ce-type, ce-time, ce-position, content-type, Nats-Msg-Id]
      properties:
        ce-specversion: {const: "1.0"}
        ce-id:
          type: string
          description: The same in every delivery of an event, and in no other event.
        ce-source:
          type: string
          description: The service that recorded it.
        ce-type:
          type: string
          description: The full name of the body's protobuf message.
        ce-time:
          type: string
          format: date-time
          description: When it was recorded.
        ce-position:
          type: string
          pattern: ^[0-9]+$
          description: Its position in the log of its source, as LogService.ReadLog counts.
        ce-dataref:
          type: string
          pattern: ^/sparring/[a-z]+/log/[0-9]+$
          description: >-
            Only on an event too large for the bus, whose body then lacks what was said. It names the service
            and the position at which `LogService.ReadLog` gives the whole event.
        content-type: {const: application/protobuf}
        Nats-Msg-Id:
          type: string
          description: The same as `ce-id`.
