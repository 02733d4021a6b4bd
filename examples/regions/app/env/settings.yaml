inputs:
  zone: { from: /dns, output: zone, environment: shared }
  subnet_id: { from: ../network, output: "subnets[0].id" }
