required: [queues]
properties:
  queues:
    type: array
    uniqueItems: true
    items:
      required: [name]
      additionalProperties: false
      properties:
        name: { type: string, pattern: "^[a-z][a-z_]*$" }
        retention: { type: integer, minimum: 1, maximum: 30 }
