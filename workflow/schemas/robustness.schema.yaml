type: object
additionalProperties: false
properties:
  design:
    type: object
    additionalProperties: false
    properties:
      effect: {type: number}
      beta: {type: number}
      censor_time: {type: number, exclusiveMinimum: 0}
  scales:
    type: object
    additionalProperties: false
    properties:
      smoke: {$ref: "#/$defs/scale"}
      standard: {$ref: "#/$defs/scale"}
      paper: {$ref: "#/$defs/scale"}
$defs:
  scale:
    type: object
    additionalProperties: false
    properties:
      n: {type: integer, minimum: 500}
      general_n: {type: integer, minimum: 500}
      replications: {type: integer, minimum: 2}
