type: object
additionalProperties: false
properties:
  claims:
    type: object
    additionalProperties: false
    properties:
      correlation: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      mostly: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  scales:
    type: object
    additionalProperties: false
    properties:
      smoke: {$ref: "#/$defs/scale"}
      standard: {$ref: "#/$defs/scale"}
      paper: {$ref: "#/$defs/scale"}
  simulation: {$ref: "#/$defs/design"}
  coverage:
    type: object
    additionalProperties: false
    properties:
      design: {$ref: "#/$defs/design"}
      draws: {$ref: "#/$defs/draws"}
  card:
    type: object
    additionalProperties: false
    properties:
      years: {type: array, minItems: 1, items: {type: integer, minimum: 2, maximum: 18}}
      covariates:
        type: object
        additionalProperties: {type: array, minItems: 1, items: {type: string}}
  jtpa:
    type: object
    additionalProperties: false
    properties:
      covariates: {$ref: "#/$defs/labelled_columns"}
  swiss:
    type: object
    additionalProperties: false
    properties:
      file: {type: [string, "null"]}
      columns:
        type: object
        additionalProperties: false
        properties:
          office: {type: string}
          quota: {type: string}
          french: {type: string}
      treatments:
        type: object
        additionalProperties: false
        properties:
          three_months: {type: string}
          four_months: {type: string}
      # The outcomes of Tables 3 to 5 cannot be removed.
      outcomes:
        type: object
        additionalProperties: false
        properties:
          Employment 1999: {type: string}
          Employment 2000: {type: [string, "null"]}
          Employment 2002: {type: [string, "null"]}
          Employment 2003: {type: string}
          Employment 2004: {type: [string, "null"]}
          Employment 2006: {type: string}
          Employment 1999-2006: {type: string}
          Earnings 1999: {type: string}
      covariates: {$ref: "#/$defs/labelled_columns"}
      markets:
        type: object
        additionalProperties:
          type: [object, "null"]
          additionalProperties: false
          required: [left, right]
          properties:
            left: {$ref: "#/$defs/offices"}
            right: {$ref: "#/$defs/offices"}
            without_french: {type: boolean}
$defs:
  draws: {type: integer, minimum: 2}
  offices: {type: array, minItems: 1, items: {type: [string, integer]}}
  labelled_columns:
    type: object
    # The prepared sample and its summaries have columns of these names.
    propertyNames:
      not: {enum: [person, market, left, encouraged, quota, treated, three_months, four_months, n, population]}
    additionalProperties: {type: [string, "null"]}
  design:
    type: object
    additionalProperties: false
    properties:
      people: {type: integer, minimum: 200}
      markets: {type: integer, minimum: 1, maximum: 99}
      covariates: {type: integer, minimum: 3}
  scale:
    type: object
    additionalProperties: false
    properties:
      swiss_draws: {$ref: "#/$defs/draws"}
      jtpa_draws: {$ref: "#/$defs/draws"}
      simulation_draws: {$ref: "#/$defs/draws"}
      card_draws: {$ref: "#/$defs/draws"}
      bias: {type: integer, minimum: 0}
      coverage: {type: integer, minimum: 0}
