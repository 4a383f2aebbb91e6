type: object
additionalProperties: false
properties:
  pennsylvania:
    type: object
    additionalProperties: false
    properties:
      arms: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 1, maximum: 6}}
      knots: {$ref: "#/$defs/weeks"}
      effect_knots:
        type: object
        additionalProperties: false
        properties:
          table_1: {$ref: "#/$defs/weeks"}
          table_2: {$ref: "#/$defs/weeks"}
      starts: {type: integer, minimum: 1}
  illinois:
    type: object
    additionalProperties: false
    properties:
      covariates: {type: array, items: {type: string}}
      window: {type: integer, minimum: 1}
  starts: {type: integer, minimum: 1}
  objectives:
    type: object
    additionalProperties: false
    properties:
      n: {type: integer, minimum: 100}
      draws: {type: integer, minimum: 2}
  claims:
    type: object
    additionalProperties: false
    properties:
      test_size: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      most: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      equal_within: {type: number, minimum: 0}
  scales:
    type: object
    additionalProperties: false
    properties:
      smoke: {$ref: "#/$defs/scale"}
      standard: {$ref: "#/$defs/scale"}
      paper: {$ref: "#/$defs/scale"}
$defs:
  weeks: {type: array, minItems: 1, items: {type: integer, minimum: 1, maximum: 25}}
  scale:
    type: object
    additionalProperties: false
    properties:
      replications: {type: integer, minimum: 2}
      objective_replications: {type: integer, minimum: 0}
      bootstrap: {type: integer, minimum: 2}
