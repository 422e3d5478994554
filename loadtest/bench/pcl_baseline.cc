#include "loadtest/bench/pcl_baseline.h"

#include <pcl/filters/extract_indices.h>
#include <pcl/filters/voxel_grid.h>
#include <pcl/point_types.h>
#include <pcl/segmentation/extract_clusters.h>
#include <pcl/segmentation/sac_segmentation.h>

namespace sightline::bench {
namespace {

using Point = pcl::PointXYZ;
using Cloud = pcl::PointCloud<Point>;

}  // namespace

struct PclBaseline::Input {
  Cloud::Ptr cloud = std::make_shared<Cloud>();
};

PclBaseline::PclBaseline() : input_(std::make_unique<Input>()) {}
PclBaseline::~PclBaseline() = default;

void PclBaseline::Load(const PointCloud& cloud) {
  input_->cloud->clear();
  for (const CloudPoint& point : cloud.points)
    input_->cloud->push_back({point.x, point.y, point.z});
}

int PclBaseline::Run() const {
  const auto thinned = std::make_shared<Cloud>();
  pcl::VoxelGrid<Point> voxels;
  voxels.setInputCloud(input_->cloud);
  voxels.setLeafSize(0.2F, 0.2F, 0.2F);
  voxels.filter(*thinned);

  const auto ground = std::make_shared<pcl::PointIndices>();
  pcl::ModelCoefficients plane;
  pcl::SACSegmentation<Point> ransac;
  ransac.setModelType(pcl::SACMODEL_PLANE);
  ransac.setMethodType(pcl::SAC_RANSAC);
  ransac.setDistanceThreshold(0.2);
  ransac.setMaxIterations(100);
  ransac.setInputCloud(thinned);
  ransac.segment(*ground, plane);

  const auto raised = std::make_shared<Cloud>();
  pcl::ExtractIndices<Point> rest;
  rest.setInputCloud(thinned);
  rest.setIndices(ground);
  rest.setNegative(true);
  rest.filter(*raised);

  std::vector<pcl::PointIndices> clusters;
  pcl::EuclideanClusterExtraction<Point> euclidean;
  euclidean.setClusterTolerance(0.5);
  euclidean.setMinClusterSize(5);
  euclidean.setInputCloud(raised);
  euclidean.extract(clusters);
  return static_cast<int>(clusters.size());
}

}  // namespace sightline::bench
