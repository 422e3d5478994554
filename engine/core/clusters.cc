#include "engine/core/clusters.h"

namespace sightline {

void Clusters::Gather(int count) {
  clusters.resize(count);
  for (Cluster& cluster : clusters) cluster.member_count = cluster.points = 0;
  for (const Volume& volume : volumes) {
    if (volume.cluster == kNoIndex) continue;
    ++clusters[volume.cluster].member_count;
    clusters[volume.cluster].points += volume.points;
  }
  int total = 0;
  for (Cluster& cluster : clusters) {
    cluster.first_member = total;
    total += cluster.member_count;
    cluster.member_count = 0;
  }
  members.resize(total);
  for (int index = 0; index < volumes.size(); ++index) {
    if (volumes[index].cluster == kNoIndex) continue;
    Cluster& cluster = clusters[volumes[index].cluster];
    members[cluster.first_member + cluster.member_count++] = index;
  }
}

void Clusters::GatherSets(DisjointSets* sets) {
  int count = 0;
  for (int index = 0; index < volumes.size(); ++index) {
    if (volumes[index].noise) continue;
    const int root = sets->Root(index);
    volumes[index].cluster = root == index ? count++ : volumes[root].cluster;
  }
  clusters.clear();
  Gather(count);
}

}  // namespace sightline
