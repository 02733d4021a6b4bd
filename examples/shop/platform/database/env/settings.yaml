inputs:
  network_id: { from: ../network, output: id, mock: network-0000 }
