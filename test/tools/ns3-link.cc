// Sends a trace through an ns-3 point-to-point link with a drop-tail queue, and prints each packet's delay in seconds, or
// -1 if it was dropped. Standard input has a line of "seconds bytes" for each packet.
// Usage: ns3-link RATE QUEUE_SIZE, such as 8Mbps and 20p or 30000B
#include <cstdio>
#include <map>
#include <vector>

#include "ns3/drop-tail-queue.h"
#include "ns3/node.h"
#include "ns3/point-to-point-channel.h"
#include "ns3/point-to-point-net-device.h"
#include "ns3/simulator.h"

using namespace ns3;

/** The device adds a PPP header of this many bytes, which the trace's sizes include. */
const unsigned HEADER = 2;
const uint16_t IPV4 = 0x800;

static Ptr<PointToPointNetDevice> devices[2];
static std::map<uint64_t, size_t> rowOfPacket;
static std::vector<double> sentAt, delays;

static void transmit(unsigned bytes) {
  const auto packet = Create<Packet>(bytes - HEADER);
  rowOfPacket[packet->GetUid()] = sentAt.size();
  sentAt.push_back(Simulator::Now().GetSeconds());
  delays.push_back(-1);
  devices[0]->Send(packet, devices[1]->GetAddress(), IPV4);
}

static bool receive(Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t, const Address&) {
  const size_t row = rowOfPacket.at(packet->GetUid());
  delays[row] = Simulator::Now().GetSeconds() - sentAt[row];
  return true;
}

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const auto channel = CreateObject<PointToPointChannel>();
  for (auto& device : devices) {
    const auto queue = CreateObject<DropTailQueue<Packet>>();
    queue->SetMaxSize(QueueSize(argv[2]));
    device = CreateObject<PointToPointNetDevice>();
    device->SetAddress(Mac48Address::Allocate());
    device->SetDataRate(DataRate(argv[1]));
    device->SetQueue(queue);
    CreateObject<Node>()->AddDevice(device);
    device->Attach(channel);
  }
  devices[1]->SetReceiveCallback(MakeCallback(&receive));
  double seconds;
  for (unsigned bytes; scanf("%lf %u", &seconds, &bytes) == 2;) Simulator::Schedule(Seconds(seconds), &transmit, bytes);
  Simulator::Run();
  for (const double delay : delays) printf("%.9f\n", delay);
  Simulator::Destroy();
}
